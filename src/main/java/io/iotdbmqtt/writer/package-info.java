/**
 * {@code iotdb-tree:} and {@code iotdb-table:}. Start reading at {@code WriterLoop}. The parts are
 * one package because all of them work on {@code Tablet} and {@code PendingWrite}, which would
 * otherwise have to be public. In the order in which rows pass them:
 *
 * <ol>
 *   <li>Endpoints: {@code IoTDBTree*}, {@code IoTDBTable*}, {@code WriterProducer}, {@code
 *       ExchangeWrite}.
 *   <li>Batching: {@code WriteQueue}, {@code BatchSizePolicy}, {@code BatchPlanner}, {@code
 *       Tablet*}, {@code RowOrder}.
 *   <li>Inserting: {@code Insert*}, {@code BatchInserter}, {@code SessionPool}, {@code SqlInsert},
 *       {@code SeriesTypeCache}, {@code TypeConversion}, {@code InternalErrorPolicy}.
 *   <li>Rows that IoTDB does not take for now: {@code Hold*}, {@code HeldWrite}, {@code RowsJson}.
 *   <li>Crash safety: {@code BatchCommitter}, {@code Redo*}, {@code Checkpoints}, {@code
 *       FlushStatement}, {@code UptimePeriod}.
 * </ol>
 */
@NullMarked
package io.iotdbmqtt.writer;

import org.jspecify.annotations.NullMarked;
