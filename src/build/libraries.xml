<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes ${folder} hold the calling project's runtime jars and no others. -->
<project name="libraries" default="sync">
  <target name="sync">
    <restrict id="jars">
      <path refid="maven.runtime.classpath"/>
      <name name="*.jar"/>
    </restrict>
    <sync todir="${folder}">
      <mappedresources>
        <resources refid="jars"/>
        <flattenmapper/>
      </mappedresources>
    </sync>
  </target>
</project>
