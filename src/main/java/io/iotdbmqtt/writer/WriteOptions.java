package io.iotdbmqtt.writer;

import org.jspecify.annotations.Nullable;

/**
 * What rows must share to go into one call.
 *
 * @param user null for {@code iotdb_user}
 */
record WriteOptions(@Nullable String user, boolean aligned) {}
