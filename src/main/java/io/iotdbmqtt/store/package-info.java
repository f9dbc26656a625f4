/**
 * Everything that outlives a crash, in one RocksDB under {@code data/}. Start reading at {@code
 * Store}, which hands out logs, tables and queues.
 */
@NullMarked
package io.iotdbmqtt.store;

import org.jspecify.annotations.NullMarked;
