/**
 * The two beans of the Kafka recipes, which add to camel-kafka what the promise needs. Start
 * reading at {@code KafkaBatchProcessor}, which commits offsets once their rows are safe.
 */
@NullMarked
package io.iotdbmqtt.kafka;

import org.jspecify.annotations.NullMarked;
