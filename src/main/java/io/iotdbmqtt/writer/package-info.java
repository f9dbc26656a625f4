/**
 * {@code iotdb-tree:} and {@code iotdb-table:}. A {@code Writer} takes what waits in its {@code
 * WriteQueue}, a {@code BatchPlanner} groups the rows into tablets, the {@code BatchInserter} gets
 * them into IoTDB, and the {@code BatchCommitter} puts them into the {@code RedoLog} and completes
 * the exchanges. {@code Checkpoints} empty that log.
 */
@NullMarked
package io.iotdbmqtt.writer;

import org.jspecify.annotations.NullMarked;
