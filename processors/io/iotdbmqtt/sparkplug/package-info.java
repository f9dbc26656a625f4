/**
 * The {@code sparkplug:} endpoint: rows from Sparkplug B, on Eclipse Tahu's protobuf classes.
 *
 * <p>Start at {@code SparkplugProducer}. It hands each message to {@code SparkplugReader}, which
 * keeps births in the {@code BirthStore}, and turns metrics into points ({@code MetricFlattener})
 * and points into rows ({@code MetricRows}). {@code SequenceTracker}, {@code RebirthRequester} and
 * {@code PrimaryHost} do what the specification asks of a host application.
 */
@NullMarked
package io.iotdbmqtt.sparkplug;

import org.jspecify.annotations.NullMarked;
