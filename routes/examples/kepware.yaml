# KEPServerEX IoT Gateway: the standard template, and the usual custom ones. A tag's dots are levels.
#
# Topic:   iotgateway
# Payload: {"timestamp":1760000000900,"values":[{"id":"Press.Plc1.Oil","v":61.5,"q":true,"t":1760000000000},{"id":"Press.Plc1.Level","v":0,"q":false,"t":1760000000000}]}
# Rows:    root.kepware.Press.Plc1.Oil  2025-10-09T08:53:20Z  61.5
#
# A tag of bad quality is no reading. Levels after iotgateway/ become part of the path, so give each
# server a topic such as iotgateway/site1 if their channels have the same names.

- route:
    id: kepware
    from:
      uri: "mqtt-server:iotgateway/#"
      steps:
        - choice:
            when:
              # Writes to tags: relayed, and not stored.
              - simple: "${header.CamelMqttTopic} endsWith '/write'"
                steps:
                  - stop: {}
              # A last will, which is a word such as offline.
              - simple: '${bodyAs(String)} regex ''\s*"?[A-Za-z][A-Za-z _-]*"?\s*'''
                steps:
                  - stop: {}
              # A record for each tag: the standard template, in narrow or wide format, and its like.
              - simple: '${bodyAs(String)} regex ''(?s).*"(id|tag|tagname|tagName|name)"\s*:.*'' && ${bodyAs(String)} regex ''(?s).*"(v|value)"\s*:.*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /values/* | /tags/* | /data/* | .
                        where: /q | /quality!=false, /q | /quality!=0, /q | /quality!=Bad
                        device: root.kepware.{levels[1:]}
                        time: /t | /timestamp | /ts | ../timestamp
                        timeUnit: ms
                        name: "{/id | /tag | /tagname | /tagName | /name}"
                        split: .
                        value: /v | /value
                        missing: '""'
                        warnUnmatched: false
              # A list of objects whose keys are tags: "values":[{"Press.Plc1.Oil":61.5}].
              - simple: '${bodyAs(String)} regex ''(?s).*"values"\s*:\s*\[.*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /values/*/*
                        where: /q | /quality | ../q | ../quality!=false
                        device: root.kepware.{levels[1:]}
                        time: /t | /timestamp | ../t | ../timestamp | ../../timestamp
                        timeUnit: ms
                        name: "{key}"
                        split: .
                        value: /v | /value | .
                        missing: '""'
                        warnUnmatched: false
            # Tags as keys: {"timestamp":1760000000000,"Press.Plc1.Oil":61.5}, also within "values".
            otherwise:
              steps:
                - to:
                    uri: mapping:json
                    parameters:
                      each: /values/* | /*
                      where: /q | /quality!=false
                      device: root.kepware.{levels[1:]}
                      time: /t | /timestamp | ../timestamp
                      timeUnit: ms
                      name: "{key}"
                      split: .
                      value: /v | /value | .
                      missing: '""'
                      warnUnmatched: false
        - to: direct:store
