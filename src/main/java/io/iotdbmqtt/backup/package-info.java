/**
 * Backs a home up into one ZIP file, and restores it. Start at {@link io.iotdbmqtt.backup.Backup}
 * and {@link io.iotdbmqtt.backup.Restore}. The consistent copy of the store is {@code
 * store.Snapshot}.
 */
@NullMarked
package io.iotdbmqtt.backup;

import org.jspecify.annotations.NullMarked;
