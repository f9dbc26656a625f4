# Stores any JSON object that is published under sensors/. A save takes effect while it runs.
- route:
    id: sensors
    from:
      uri: mqtt-server:sensors/#
      steps:
        - to: mapping:json
        - to: direct:store
