<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes the tar.gz and the two kars from what the build has put into target/. -->
<project name="packages" default="all">
  <property name="target" location="${project.build.directory}"/>
  <property name="name" value="${project.artifactId}-${project.version}"/>
  <property name="work" location="${target}/packaging"/>

  <target name="all" depends="tarball,standalone-kar,camel-karaf-kar"/>

  <target name="libraries">
    <delete dir="${work}"/>
    <delete file="${target}/original-${name}.jar"/>
    <copy todir="${work}/lib">
      <fileset dir="${target}/lib"/>
      <fileset dir="${target}" includes="${name}.jar,${name}-app.jar"/>
    </copy>
    <java sourcefile="src/build/TrimRocksDb.java" fork="true" failonerror="true">
      <jvmarg value="-XX:TieredStopAtLevel=1"/>
      <arg file="${work}/lib"/>
    </java>
    <concat destfile="${work}/THIRD-PARTY.txt" encoding="UTF-8">
      <string value="The libraries that come with iotdb-mqtt. A jar holds its own licence and notice texts.${line.separator}"/>
      <string value="${line.separator}== lib/ and the kars${line.separator}"/>
      <file file="${target}/licences/lib.txt"/>
      <string value="${line.separator}== iotdb/, the embedded IoTDB${line.separator}"/>
      <file file="${target}/licences/iotdb.txt"/>
    </concat>
  </target>

  <target name="tarball" depends="libraries">
    <delete file="${target}/${name}.tar.gz"/>
    <tar destfile="${target}/${name}.tar.gz" compression="gzip" longfile="posix">
      <tarfileset file="iotdb-mqtt" prefix="${name}" filemode="755"/>
      <tarfileset dir="." prefix="${name}">
        <include name="iotdb-mqtt.cmd"/>
        <include name="application.properties"/>
        <include name="LICENSE"/>
        <include name="README.md"/>
        <include name="docs/**"/>
        <include name="examples/**"/>
        <include name="monitoring/**"/>
        <include name="routes/examples/**"/>
        <exclude name="examples/*/target/**"/>
        <exclude name="examples/*/data/**"/>
      </tarfileset>
      <tarfileset file="src/build/iotdb-mqtt.service" prefix="${name}"/>
      <tarfileset dir="${work}" includes="THIRD-PARTY.txt,lib/*" prefix="${name}"/>
      <tarfileset dir="${target}/iotdb" prefix="${name}/iotdb"/>
    </tar>
  </target>

  <!-- Karaf does the logging, and needs neither the command line nor the launcher's Vert.x. -->
  <patternset id="not-in-karaf">
    <exclude name="slf4j-*"/>
    <exclude name="logback-*"/>
    <exclude name="picocli-*"/>
    <exclude name="*vertx-*"/>
    <exclude name="camel-platform-http-*"/>
    <exclude name="*micrometer-*"/>
    <exclude name="prometheus-*"/>
    <exclude name="HdrHistogram-*"/>
    <exclude name="LatencyUtils-*"/>
  </patternset>

  <target name="standalone-kar" depends="libraries">
    <fileset id="standalone" dir="${work}/lib">
      <patternset refid="not-in-karaf"/>
    </fileset>
    <kar file="${name}.kar" bundle="iotdb-mqtt-karaf" features="features.xml" jars="standalone">
      <headers>
        <attribute name="Bundle-SymbolicName" value="io.iotdbmqtt"/>
        <attribute name="Bundle-Name" value="iotdb-mqtt"/>
        <attribute name="Bundle-Activator" value="io.iotdbmqtt.karaf.Activator"/>
        <attribute name="Import-Package" value="org.osgi.service.cm,${imports}"/>
        <attribute name="DynamicImport-Package" value="${jdk.imports}"/>
      </headers>
    </kar>
  </target>

  <target name="camel-karaf-kar" depends="libraries">
    <fileset id="components" dir="${work}/lib">
      <patternset refid="not-in-karaf"/>
      <exclude name="${name}.jar"/>
      <exclude name="kafka-clients-*"/>
      <exclude name="org.eclipse.paho.*"/>
      <exclude name="tahu-*"/>
      <exclude name="jakarta.*"/>
      <exclude name="camel-*"/>
    </fileset>
    <kar file="camel-karaf/${project.artifactId}-components-${project.version}.kar" bundle="iotdb-mqtt-camel-karaf"
         features="features-camel-karaf.xml" jars="components">
      <contents>
        <!-- Unpacked, because camel-karaf looks for components in the bundle's own entries. -->
        <zipfileset src="${target}/${name}.jar" excludes="META-INF/MANIFEST.MF"/>
      </contents>
      <headers>
        <attribute name="Bundle-SymbolicName" value="io.iotdbmqtt.components"/>
        <attribute name="Bundle-Name" value="iotdb-mqtt components"/>
        <attribute name="Bundle-Activator" value="io.iotdbmqtt.karaf.ComponentsActivator"/>
        <attribute name="Import-Package"
                   value="org.apache.camel;org.apache.camel.spi;org.apache.camel.support;version=&quot;[4.8,5)&quot;,${imports}"/>
        <attribute name="DynamicImport-Package" value="org.apache.camel.*,${jdk.imports}"/>
        <attribute name="Export-Package"
                   value="io.iotdbmqtt.message;io.iotdbmqtt.rows;io.iotdbmqtt.server;version=${bundle.version}"/>
      </headers>
    </kar>
  </target>

  <property name="imports"
            value="org.osgi.framework,org.slf4j;org.slf4j.event;org.slf4j.helpers;org.slf4j.spi;version=&quot;[2,3)&quot;"/>
  <property name="jdk.imports"
            value="javax.*;jdk.*;org.ietf.*;org.w3c.*;org.xml.*;bundle-symbolic-name=system.bundle"/>
  <loadresource property="bundle.version">
    <string value="${project.version}"/>
    <filterchain>
      <replacestring from="-" to="."/>
    </filterchain>
  </loadresource>

  <!-- A kar with one feature, whose one bundle keeps the jars to itself. -->
  <macrodef name="kar">
    <attribute name="file"/>
    <attribute name="bundle"/>
    <attribute name="features"/>
    <attribute name="jars"/>
    <element name="contents" optional="true"/>
    <element name="headers"/>
    <sequential>
      <local name="classpath"/>
      <local name="artifact"/>
      <pathconvert property="classpath" refid="@{jars}" pathsep=",">
        <flattenmapper/>
      </pathconvert>
      <property name="artifact"
                location="${work}/@{bundle}/repository/io/iotdbmqtt/@{bundle}/${project.version}/@{bundle}-${project.version}"/>
      <jar destfile="${artifact}.jar" compress="false">
        <fileset refid="@{jars}"/>
        <contents/>
        <metainf file="LICENSE"/>
        <metainf file="${work}/THIRD-PARTY.txt"/>
        <manifest>
          <attribute name="Bundle-ManifestVersion" value="2"/>
          <attribute name="Bundle-Version" value="${bundle.version}"/>
          <attribute name="Bundle-ClassPath" value=".,${classpath}"/>
          <attribute name="Require-Capability"
                     value="osgi.ee;filter:=&quot;(&amp;(osgi.ee=JavaSE)(version=17))&quot;"/>
          <headers/>
        </manifest>
      </jar>
      <copy file="src/build/@{features}" tofile="${artifact}-features.xml">
        <filterset>
          <filter token="version" value="${project.version}"/>
        </filterset>
      </copy>
      <jar destfile="${target}/@{file}" basedir="${work}/@{bundle}" compress="false"/>
    </sequential>
  </macrodef>
</project>
