/**
 * The formatter interface of IoTDB's latest releases. Write new formatters against this one, and
 * start at {@link org.apache.iotdb.mqtt.PayloadFormatter}.
 */
@NullMarked
package org.apache.iotdb.mqtt;

import org.jspecify.annotations.NullMarked;
