/**
 * The way to IoTDB. Start at {@link io.iotdbmqtt.iotdb.IoTDB}, which watches the nodes and opens a
 * {@link io.iotdbmqtt.iotdb.Connection} to one, and at {@link io.iotdbmqtt.iotdb.Logins}, which
 * does so for the devices' users. What differs between IoTDB's releases is in {@code
 * ServerRelease}, {@code IoTDBException} and {@code ErrorWording}; TLS and compression are in
 * {@code Handshake}.
 */
@NullMarked
package io.iotdbmqtt.iotdb;

import org.jspecify.annotations.NullMarked;
