/**
 * The formatter interfaces of IoTDB up to 2.0.4, so that jars built for them load unchanged. Start
 * at {@link org.apache.iotdb.db.protocol.mqtt.PayloadFormatter}.
 */
@NullMarked
package org.apache.iotdb.db.protocol.mqtt;

import org.jspecify.annotations.NullMarked;
