# Sparkplug B: the metrics of edge nodes and their devices, and whether each is online.
#
# A birth, with the Int16 metric Oven/Temp = 20 under alias 1, then data with alias 1 = -12:
#
# Topic:   spBv1.0/plant/NBIRTH/edge1
# Base64:  CICAs8GcMxIRCglPdmVuL1RlbXAQASACUBQ=
# Rows:    root.sparkplug.plant.edge1._online  now  true
#          root.sparkplug.plant.edge1.`Oven/Temp`  2025-10-09T08:53:20Z  20 INT32
#
# Topic:   spBv1.0/plant/NDATA/edge1
# Base64:  COiHs8GcMxIIEAFQ9P///w8=
# Rows:    root.sparkplug.plant.edge1.`Oven/Temp`  2025-10-09T08:53:21Z  -12 INT32
#
# If your nodes wait for a primary host, and no other program is that host, set its id in
# application.properties: sparkplug_host_id=scada

- route:
    id: sparkplug
    from:
      uri: "mqtt-server:spBv1.0/#"
      steps:
        - to:
            uri: sparkplug:root.sparkplug
            parameters:
              exclude: bdSeq, Node Control/*, Device Control/*
              rebirthTo: direct:sparkplug-rebirth
              hostId: "{{?sparkplug_host_id}}"
        - to: direct:store

# Asks a node for a new birth, when messages of it are missing. A header holds the node's topic.
- route:
    id: sparkplug-rebirth
    from:
      uri: direct:sparkplug-rebirth
      steps:
        - to:
            uri: mqtt-server:spBv1.0
            parameters:
              qos: 0
              subscribersOnly: true

# The state of host applications before Sparkplug 3 is relayed, and not stored.
# All else there is not Sparkplug.
- route:
    id: sparkplug-hosts
    from:
      uri: "mqtt-server:STATE/+"
      steps:
        - filter:
            simple: "${bodyAs(String)} !in 'ONLINE,OFFLINE'"
            steps:
              - process:
                  ref: "format-{{mqtt_payload_formatter:json}}"
              - to: direct:store
