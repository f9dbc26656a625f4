@echo off
rem Starts iotdb-mqtt from an unpacked package on Windows.
setlocal EnableExtensions DisableDelayedExpansion

set "here=%~dp0"
if not exist "%here%lib\" (
  echo iotdb-mqtt: This launcher starts an unpacked package, and there is no lib folder beside it. 1>&2
  exit /b 1
)

set "java=java"
if defined JAVA_HOME set "java=%JAVA_HOME:"=%\bin\java"
"%java%" -version <nul >nul 2>&1
if errorlevel 1 (
  echo iotdb-mqtt: "%java%" was not found. Install Java 17 or newer, or set JAVA_HOME. 1>&2
  exit /b 1
)

rem RocksDB is native code, and Netty uses Unsafe. Newer Javas warn of both unless they are allowed.
rem A Java that does not know an option fails, which tells its version: the first needs 17.
set "allowed=--enable-native-access=ALL-UNNAMED"
"%java%" %allowed% -version <nul >nul 2>&1
if errorlevel 1 (
  echo iotdb-mqtt: Java 17 or newer is needed, and "%java%" is older. Set JAVA_HOME. 1>&2
  exit /b 1
)
"%java%" --sun-misc-unsafe-memory-access=allow -version <nul >nul 2>&1
if not errorlevel 1 set "allowed=%allowed% --sun-misc-unsafe-memory-access=allow"

rem The dot at the end keeps a backslash from escaping the closing quote.
set "default_home=%here%."
if defined IOTDB_MQTT_HOME set "default_home=%IOTDB_MQTT_HOME:"=%\."

rem Less inlining reaches the same full speed sooner.
set "jit=-XX:MaxInlineLevel=9 -XX:InlineSmallCode=1000 -XX:FreqInlineSize=150"

"%java%" -Xmx256m -XX:+UseSerialGC -XX:NewRatio=1 -XX:SurvivorRatio=6 %jit% %allowed% %JAVA_OPTS% -Dfile.encoding=UTF-8 -Dlogback.configurationFile=io/iotdbmqtt/cli/logback.xml "-Diotdb-mqtt.launcher=%default_home%" "-Diotdb-mqtt.embedded=%here%iotdb" -cp "%here%lib\*" io.iotdbmqtt.cli.Main %*
exit /b %errorlevel%
