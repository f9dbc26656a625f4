<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.iotdbmqtt</groupId>
  <artifactId>iotdb-mqtt-embedded</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <description>Copies the class path of the embedded IoTDB to target/iotdb</description>

  <dependencies>
    <dependency>
      <groupId>org.apache.iotdb</groupId>
      <artifactId>iotdb-server</artifactId>
      <version>2.0.1-beta</version>
      <exclusions>
        <exclusion>
          <groupId>org.slf4j</groupId>
          <artifactId>slf4j-reload4j</artifactId>
        </exclusion>
        <exclusion>
          <!-- Unused, and its version range sends Maven to other repositories. -->
          <groupId>com.bugsnag</groupId>
          <artifactId>bugsnag</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.apache.iotdb</groupId>
      <artifactId>iotdb-confignode</artifactId>
      <version>2.0.1-beta</version>
      <exclusions>
        <exclusion>
          <groupId>org.slf4j</groupId>
          <artifactId>slf4j-reload4j</artifactId>
        </exclusion>
        <exclusion>
          <!-- Unused, and its version range sends Maven to other repositories. -->
          <groupId>com.bugsnag</groupId>
          <artifactId>bugsnag</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <!-- The main build runs a copy of this file in target/embedded. -->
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
                <ant antfile="../../src/build/libraries.xml" inheritRefs="true">
                  <property name="folder" location="../../target/iotdb"/>
                </ant>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>license-maven-plugin</artifactId>
        <version>2.7.1</version>
        <configuration>
          <outputDirectory>../../target/licences</outputDirectory>
          <thirdPartyFilename>iotdb.txt</thirdPartyFilename>
          <excludedScopes>test,provided</excludedScopes>
          <acceptPomPackaging>true</acceptPomPackaging>
          <force>true</force>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
