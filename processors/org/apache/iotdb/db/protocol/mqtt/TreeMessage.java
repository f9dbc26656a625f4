package org.apache.iotdb.db.protocol.mqtt;

import org.apiguardian.api.API;

/** A row of the tree model. */
@API(status = API.Status.STABLE)
public class TreeMessage extends Message {}
