package org.apache.iotdb.tsfile.file.metadata.enums;

import org.apiguardian.api.API;

/** The types that formatter jars name if they were built before TsFile had a package of its own. */
@API(status = API.Status.STABLE)
public enum TSDataType {
  BOOLEAN,
  INT32,
  INT64,
  FLOAT,
  DOUBLE,
  TEXT
}
