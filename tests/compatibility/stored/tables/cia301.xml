<?xml version="1.0" encoding="UTF-8"?>
<!--
  The communication objects, as open stacks and the log of CiA's test tool show them. Access is left open where devices
  may fix a parameter. Facts that those sources do not confirm are inferred.
-->
<profile format="1" name="cia301" title="Any CANopen device" document="CiA 301" source="CiA 301 communication objects"
         recognisable="false">
  <variable index="1000" name="Device type" category="mandatory" type="UNSIGNED32" access="ro"/>
  <variable index="1001" name="Error register" category="mandatory" type="UNSIGNED8" access="ro"/>
  <variable index="1002" name="Manufacturer status register" type="UNSIGNED32" access="ro" inferred="all"/>
  <array index="1003" name="Error history" template="true">
    <entry sub="00" name="Number of errors" category="mandatory" type="UNSIGNED8" access="rw" example="0"/>
    <entry sub="01" last="FE" name="Error #" type="UNSIGNED32" access="ro"/>
    <entry sub="01" last="04" example="0"/>
  </array>
  <variable index="1005" name="COB-ID SYNC" type="UNSIGNED32" template="true" example="0x80"/>
  <variable index="1006" name="Communication cycle period" type="UNSIGNED32" unit="µs" template="true" example="0"/>
  <variable index="1007" name="Synchronous window length" type="UNSIGNED32" unit="µs" template="true" example="0"/>
  <variable index="1008" name="Manufacturer device name" type="VISIBLE_STRING" access="const" template="true"/>
  <variable index="1009" name="Manufacturer hardware version" type="VISIBLE_STRING" access="const"/>
  <variable index="100A" name="Manufacturer software version" type="VISIBLE_STRING" access="const"/>
  <variable index="100C" name="Guard time" type="UNSIGNED16" unit="ms" inferred="all" template="true" example="0"/>
  <variable index="100D" name="Life time factor" type="UNSIGNED8" inferred="all" template="true" example="0"/>
  <array index="1010" name="Store parameters" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="3"/>
    <entry sub="01" last="7F" name="Save group #" type="UNSIGNED32"/>
    <entry sub="01" name="Save all parameters"/>
    <entry sub="02" name="Save communication parameters"/>
    <entry sub="03" name="Save application parameters"/>
  </array>
  <array index="1011" name="Restore default parameters" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="3"/>
    <entry sub="01" last="7F" name="Restore group #" type="UNSIGNED32"/>
    <entry sub="01" name="Restore all defaults"/>
    <entry sub="02" name="Restore communication defaults"/>
    <entry sub="03" name="Restore application defaults"/>
  </array>
  <variable index="1012" name="COB-ID TIME" type="UNSIGNED32"/>
  <variable index="1014" name="COB-ID EMCY" type="UNSIGNED32" template="true" example="$NODEID+0x80"/>
  <variable index="1015" name="Inhibit time EMCY" type="UNSIGNED16" unit="ms" decimals="1" template="true" example="0"/>
  <array index="1016" name="Consumer heartbeat time" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="2"/>
    <entry sub="01" last="7F" name="Consumer heartbeat time #" type="UNSIGNED32"/>
  </array>
  <variable index="1017" name="Producer heartbeat time" type="UNSIGNED16" unit="ms" template="true" example="500"/>
  <record index="1018" name="Identity" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="4"/>
    <entry sub="01" name="Vendor-ID" category="mandatory" type="UNSIGNED32" access="ro" example="0"/>
    <entry sub="02" name="Product code" type="UNSIGNED32" access="ro" example="1"/>
    <entry sub="03" name="Revision number" type="UNSIGNED32" access="ro" example="0x00010000"/>
    <entry sub="04" name="Serial number" type="UNSIGNED32" access="ro"/>
  </record>
  <variable index="1019" name="Synchronous counter overflow value" type="UNSIGNED8" template="true" example="0"/>
  <array index="1020" name="Verify configuration" inferred="all" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="2"/>
    <entry sub="01" name="Configuration date" type="UNSIGNED32" access="rw"/>
    <entry sub="02" name="Configuration time" type="UNSIGNED32" access="rw"/>
  </array>
  <array index="1029" name="Error behaviour" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="1"/>
    <entry sub="01" last="FE" name="Error class #" type="UNSIGNED8"/>
    <entry sub="01" name="Communication error"/>
  </array>
  <record index="1200" name="SDO server parameter" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="2"/>
    <entry sub="01" name="COB-ID client to server" type="UNSIGNED32" access="const" inferred="access" example="$NODEID+0x600"/>
    <entry sub="02" name="COB-ID server to client" type="UNSIGNED32" access="const" inferred="access" example="$NODEID+0x580"/>
  </record>
  <record index="1201" last="127F" name="SDO server parameter">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"/>
    <entry sub="01" name="COB-ID client to server" type="UNSIGNED32"/>
    <entry sub="02" name="COB-ID server to client" type="UNSIGNED32"/>
    <entry sub="03" name="Node-ID of the client" type="UNSIGNED8"/>
  </record>
  <record index="1280" last="12FF" name="SDO client parameter">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"/>
    <entry sub="01" name="COB-ID client to server" type="UNSIGNED32"/>
    <entry sub="02" name="COB-ID server to client" type="UNSIGNED32"/>
    <entry sub="03" name="Node-ID of the server" type="UNSIGNED8"/>
  </record>
  <record index="1400" last="15FF" name="RPDO communication parameter" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="2"/>
    <entry sub="01" name="COB-ID" category="mandatory" type="UNSIGNED32" example="$NODEID+0x200"/>
    <entry sub="02" name="Transmission type" category="mandatory" type="UNSIGNED8" example="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" type="UNSIGNED8"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" unit="ms"/>
  </record>
  <!-- Compact descriptions have to call a mapping record an array, so the object code is lenient. -->
  <record index="1600" last="17FF" name="RPDO mapping parameter" lenient="type" template="true">
    <entry sub="00" name="Number of mapped objects" category="mandatory" type="UNSIGNED8" lenient="" example="1"/>
    <entry sub="01" last="40" name="Application object #" type="UNSIGNED32" lenient=""/>
    <entry sub="01" example="0x21000010"/>
    <entry sub="02" last="08" example="0"/>
  </record>
  <record index="1800" last="19FF" name="TPDO communication parameter" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const" example="6"/>
    <entry sub="01" name="COB-ID" category="mandatory" type="UNSIGNED32" example="$NODEID+0x180"/>
    <entry sub="02" name="Transmission type" category="mandatory" type="UNSIGNED8" example="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" type="UNSIGNED8"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" unit="ms"/>
    <entry sub="06" name="SYNC start value" type="UNSIGNED8"/>
  </record>
  <record index="1A00" last="1BFF" name="TPDO mapping parameter" lenient="type" template="true">
    <entry sub="00" name="Number of mapped objects" category="mandatory" type="UNSIGNED8" lenient="" example="1"/>
    <entry sub="01" last="40" name="Application object #" type="UNSIGNED32" lenient=""/>
    <entry sub="01" example="0x20000010"/>
    <entry sub="02" last="08" example="0"/>
  </record>
</profile>
