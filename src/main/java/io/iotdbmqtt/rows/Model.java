package io.iotdbmqtt.rows;

import org.apiguardian.api.API;

/** IoTDB's two data models. */
@API(status = API.Status.STABLE)
public enum Model {
  TREE,
  TABLE
}
