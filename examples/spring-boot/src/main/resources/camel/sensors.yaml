# Any JSON under sensors/ becomes rows of the device that its topic names.
- route:
    id: sensors
    from:
      uri: "mqtt-server:sensors/#"
      steps:
        - to: mapping:json
        - to: direct:store
