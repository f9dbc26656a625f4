<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.iotdbmqtt</groupId>
  <artifactId>iotdb-mqtt-container</artifactId>
  <version>0.1.0</version>
  <description>Makes the package into a container image, with no daemon. See docs/operations.md</description>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <package.file>${project.basedir}/../../target/iotdb-mqtt-${project.version}.tar.gz</package.file>
    <!-- Any image with a JRE of 17 or newer and a POSIX shell, which the launcher needs. -->
    <image.base>eclipse-temurin:21-jre</image.base>
    <image.name>iotdb-mqtt:${project.version}</image.name>
    <image.architecture>amd64</image.architecture>
    <image.user>10001:10001</image.user>
    <image.home>/var/lib/iotdb-mqtt</image.home>
    <image.files>${project.build.directory}/files</image.files>
  </properties>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.2.0</version>
        <executions>
          <execution>
            <phase>validate</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <fail message="${package.file} is missing. Run 'mvn -Dquick -DskipTests package' in the checkout first.">
                  <condition>
                    <not>
                      <available file="${package.file}"/>
                    </not>
                  </condition>
                </fail>
                <delete dir="${image.files}"/>
                <!-- Two layers: the libraries, which seldom change, and the rest. -->
                <untar src="${package.file}" compression="gzip" dest="${image.files}/libraries/opt/iotdb-mqtt">
                  <cutdirsmapper dirs="1"/>
                </untar>
                <move todir="${image.files}/program">
                  <fileset dir="${image.files}/libraries">
                    <exclude name="opt/iotdb-mqtt/lib/**"/>
                    <exclude name="opt/iotdb-mqtt/iotdb/**"/>
                  </fileset>
                  <fileset dir="${image.files}/libraries" includes="opt/iotdb-mqtt/lib/iotdb-mqtt-*"/>
                </move>
                <!-- A new volume gets these folders and their permissions. -->
                <mkdir dir="${image.files}/program${image.home}/routes"/>
                <mkdir dir="${image.files}/program${image.home}/ext/mqtt"/>
                <!-- For 'docker exec NAME iotdb-mqtt status'. Jib makes no links. -->
                <echo file="${image.files}/program/usr/local/bin/iotdb-mqtt">#!/bin/sh&#10;exec /opt/iotdb-mqtt/iotdb-mqtt "$@"&#10;</echo>
                <mkdir dir="${project.build.outputDirectory}"/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>com.google.cloud.tools</groupId>
        <artifactId>jib-maven-plugin</artifactId>
        <version>3.5.2</version>
        <configuration>
          <from>
            <image>${image.base}</image>
            <platforms>
              <platform>
                <architecture>${image.architecture}</architecture>
                <os>linux</os>
              </platform>
            </platforms>
          </from>
          <to>
            <image>${image.name}</image>
          </to>
          <container>
            <entrypoint>/opt/iotdb-mqtt/iotdb-mqtt</entrypoint>
            <args>run</args>
            <user>${image.user}</user>
            <workingDirectory>${image.home}</workingDirectory>
            <volumes>${image.home}</volumes>
            <ports>
              <port>1883</port>
              <port>8183</port>
            </ports>
            <environment>
              <IOTDB_MQTT_HOME>${image.home}</IOTDB_MQTT_HOME>
              <!-- A published port does not reach the container's loopback. -->
              <MQTT_HOST>0.0.0.0</MQTT_HOST>
              <HTTP_MONITORING_HOST>0.0.0.0</HTTP_MONITORING_HOST>
            </environment>
            <labels>
              <org.opencontainers.image.title>iotdb-mqtt</org.opencontainers.image.title>
              <org.opencontainers.image.version>${project.version}</org.opencontainers.image.version>
            </labels>
          </container>
          <extraDirectories>
            <paths>
              <path>${image.files}/libraries</path>
              <path>${image.files}/program</path>
            </paths>
            <permissions>
              <permission>
                <file>/opt/iotdb-mqtt/iotdb-mqtt</file>
                <mode>755</mode>
              </permission>
              <permission>
                <file>/usr/local/bin/iotdb-mqtt</file>
                <mode>755</mode>
              </permission>
              <permission>
                <!-- Jib gives every file to root. This also lets 'docker run -u' choose any user. -->
                <file>${image.home}{,/**}</file>
                <mode>777</mode>
              </permission>
            </permissions>
          </extraDirectories>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
