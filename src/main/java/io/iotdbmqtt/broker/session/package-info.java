/**
 * What outlives a connection: sessions with their subscriptions and queues, retained messages and
 * wills, in memory and on disk. Start with {@link io.iotdbmqtt.broker.session.BrokerState}. A
 * connection uses its session through a {@link io.iotdbmqtt.broker.session.SessionHandle}. One
 * lock, the {@code SessionStore}, guards all of it.
 */
@NullMarked
package io.iotdbmqtt.broker.session;

import org.jspecify.annotations.NullMarked;
