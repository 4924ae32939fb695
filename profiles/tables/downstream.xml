<?xml version="1.0" encoding="UTF-8"?>
<!-- What Parts 3, 4 and 5 say alike. Each part adds its clauses, mappings and differences. -->
<profile format="1" name="downstream" extends="generic" title="Base of the device parts" document="CiA 420"
         abstract="true">
  <!-- Every part has synchronous PDOs, and CiA 301 then requires 1005h. -->
  <variable index="1005" category="mandatory"/>
  <record index="1400" name="RPDO 1 communication parameter" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" mapping="no"
           range="2..5" example="2"/>
    <entry sub="01" name="COB-ID" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="$NODEID+0x40000200" default="$NODEID+0x40000200"/>
    <entry sub="02" name="Transmission type" category="mandatory" type="UNSIGNED8" access="rw" default="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" access="rw" mapping="no" default="0" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" category="forbidden"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" access="rw" mapping="no" default="0" unit="ms"/>
  </record>
  <record index="1800" name="TPDO 1 communication parameter" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" mapping="no"
           range="2..6" example="6"/>
    <entry sub="01" name="COB-ID" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="$NODEID+0x40000180" default="$NODEID+0x40000180"/>
    <entry sub="02" name="Transmission type" category="mandatory" type="UNSIGNED8" access="rw" default="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" access="rw" mapping="no" default="0" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" category="forbidden"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" access="rw" mapping="no" default="0" unit="ms"/>
    <entry sub="06" name="SYNC start value" type="UNSIGNED8" access="rw" mapping="no" default="0"/>
  </record>
  <record index="1801" name="TPDO 2 communication parameter" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" mapping="no"
           range="2..6" example="6"/>
    <entry sub="01" name="COB-ID" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="$NODEID+0x40000280" default="$NODEID+0x40000280"/>
    <entry sub="02" name="Transmission type" category="mandatory" type="UNSIGNED8" access="rw" default="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" access="rw" mapping="no" default="0" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" category="forbidden"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" access="rw" mapping="no" default="0" unit="ms"/>
    <entry sub="06" name="SYNC start value" type="UNSIGNED8" access="rw" mapping="no" default="0"/>
  </record>
  <variable index="6010" name="Configuration word" signal="configuration" category="mandatory" type="UNSIGNED32"
            access="ro" mapping="no"/>
  <variable index="6020" name="Control word" signal="control" category="mandatory" type="UNSIGNED16" access="rw"
            mapping="default" default="0"/>
  <variable index="6030" name="Status word" signal="status" category="mandatory" type="UNSIGNED16" access="ro"
            mapping="default"/>

  <!-- These rules hold for each table that has their bits. A part whose standard states one raises its basis. -->
  <reaction name="start" check="drive.start" basis="inferred" when="control.drive_start" hold="100"
            while="status.ready !status.fault !control.drive_stop" then="status.running"/>
  <reaction name="stop" check="drive.stop" basis="inferred" when="control.drive_stop" hold="100" level="true"
            while="!control.drive_start" then="!status.running" waits-for="speed"/>
  <exclusion name="held_stop" check="drive.held-stop" basis="inferred" begins="status.running"
             while="control.drive_stop" tried-by="control.drive_start"/>
  <reaction name="fault" check="drive.fault" basis="inferred" when="status.fault" level="true" while="status.fault"
            then="!status.running" waits-for="speed"/>
  <exclusion name="start_under_fault" check="drive.fault" basis="inferred" begins="status.running" while="status.fault"
             tried-by="control.drive_start"/>
  <reaction name="f#_stop" count="3" check="function.stop" basis="inferred" when="control.f#_stop" hold="100"
            level="true" while="!control.f#_start" then="!status.f#_running"/>
  <exclusion name="f#_held_stop" count="3" check="function.stop" basis="inferred" begins="status.f#_running"
             while="control.f#_stop" tried-by="control.f#_start"/>
  <exclusion name="f#_blocked" count="3" check="function.blocked" basis="inferred" begins="status.f#_running"
             while="!status.f#_ready" tried-by="control.f#_start"/>
  <exclusion name="f#_announced" count="3" check="function.announced" basis="inferred" state="status.f#_running"
             excludes="!configuration.f#"/>
</profile>
