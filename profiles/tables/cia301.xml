<?xml version="1.0" encoding="UTF-8"?>
<!--
  The communication objects of CiA 301 version 4.2.0, with corrigenda 1 to 3. Access is left open where a device may fix
  a parameter. Conditions and defaults that depend on other values are in conformance/file/.
-->
<profile format="1" name="cia301" title="Any CANopen device" document="CiA 301" source="CiA 301 communication objects"
         recognisable="false">
  <variable index="1000" name="Device type" clause="7.5.2.1" type="UNSIGNED32" mapping="no" category="mandatory"
            access="ro"/>
  <variable index="1001" name="Error register" clause="7.5.2.2" type="UNSIGNED8" category="mandatory" access="ro"/>
  <variable index="1002" name="Manufacturer status register" clause="7.5.2.3" type="UNSIGNED32" access="ro"/>
  <array index="1003" name="Error history" clause="7.5.2.4" template="true">
    <entry sub="00" name="Number of errors" type="UNSIGNED8" mapping="no" category="mandatory" access="rw" example="0"/>
    <entry sub="01" last="FE" name="Error #" type="UNSIGNED32" mapping="no" access="ro"/>
    <entry sub="01" category="mandatory"/>
    <entry sub="01" last="04" example="0"/>
  </array>
  <variable index="1005" name="COB-ID SYNC" clause="7.5.2.5" type="UNSIGNED32" mapping="no" readable="true"
            template="true" example="0x80"/>
  <variable index="1006" name="Communication cycle period" clause="7.5.2.6" type="UNSIGNED32" mapping="no" access="rw"
            default="0" unit="µs" template="true"/>
  <variable index="1007" name="Synchronous window length" clause="7.5.2.7" type="UNSIGNED32" mapping="no" access="rw"
            default="0" unit="µs" template="true"/>
  <variable index="1008" name="Manufacturer device name" clause="7.5.2.8" type="VISIBLE_STRING" mapping="no"
            access="const" template="true"/>
  <variable index="1009" name="Manufacturer hardware version" clause="7.5.2.9" type="VISIBLE_STRING" mapping="no"
            access="const"/>
  <variable index="100A" name="Manufacturer software version" clause="7.5.2.10" type="VISIBLE_STRING" mapping="no"
            access="const"/>
  <variable index="100C" name="Guard time" clause="7.5.2.11" type="UNSIGNED16" mapping="no" readable="true" default="0"
            required-with="100D" unit="ms" template="true"/>
  <variable index="100D" name="Life time factor" clause="7.5.2.12" type="UNSIGNED8" mapping="no" readable="true"
            default="0" required-with="100C" template="true"/>
  <array index="1010" name="Store parameters" clause="7.5.2.13" template="true">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="1..0x7F" example="3"/>
    <entry sub="01" last="7F" name="Save group #" type="UNSIGNED32" mapping="no" readable="true"/>
    <entry sub="01" name="Save all parameters" category="mandatory"/>
    <entry sub="02" name="Save communication parameters"/>
    <entry sub="03" name="Save application parameters"/>
  </array>
  <array index="1011" name="Restore default parameters" clause="7.5.2.14" template="true">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="1..0x7F" example="3"/>
    <entry sub="01" last="7F" name="Restore group #" type="UNSIGNED32" mapping="no"/>
    <entry sub="01" name="Restore all defaults" category="mandatory" access="rw"/>
    <entry sub="02" name="Restore communication defaults" access="rw"/>
    <entry sub="03" name="Restore application defaults" access="rw"/>
  </array>
  <variable index="1012" name="COB-ID TIME" clause="7.5.2.15" type="UNSIGNED32" mapping="no" access="rw"/>
  <variable index="1013" name="High resolution time stamp" clause="7.5.2.16" type="UNSIGNED32" default="0" unit="µs"/>
  <variable index="1014" name="COB-ID EMCY" clause="7.5.2.17" type="UNSIGNED32" mapping="no" readable="true"
            required-with="1015" template="true" example="$NODEID+0x80"/>
  <variable index="1015" name="Inhibit time EMCY" clause="7.5.2.18" type="UNSIGNED16" mapping="no" access="rw"
            default="0" unit="ms" decimals="1" template="true"/>
  <array index="1016" name="Consumer heartbeat time" clause="7.5.2.19" template="true">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="1..0x7F" example="2"/>
    <entry sub="01" last="7F" name="Consumer heartbeat time #" type="UNSIGNED32" mapping="no" access="rw" default="0"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <variable index="1017" name="Producer heartbeat time" clause="7.5.2.20" type="UNSIGNED16" mapping="no" readable="true"
            unit="ms" template="true" example="500"/>
  <!-- The example of the vendor-ID is a placeholder: CiA assigns the real ones. -->
  <record index="1018" name="Identity" clause="7.5.2.21" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="1..4" example="4"/>
    <entry sub="01" name="Vendor-ID" type="UNSIGNED32" mapping="no" category="mandatory" access="ro"
           range="1..0xFFFFFFFF" example="0xFFFFFFFF"/>
    <entry sub="02" name="Product code" type="UNSIGNED32" mapping="no" access="ro" range="1..0xFFFFFFFF" example="1"/>
    <entry sub="03" name="Revision number" type="UNSIGNED32" mapping="no" access="ro" range="1..0xFFFFFFFF"
           example="0x00010000"/>
    <entry sub="04" name="Serial number" type="UNSIGNED32" mapping="no" access="ro" range="1..0xFFFFFFFF"/>
  </record>
  <variable index="1019" name="Synchronous counter overflow value" clause="7.5.2.22" type="UNSIGNED8" mapping="no"
            readable="true" range="0 2..240" template="true" example="0"/>
  <array index="1020" name="Verify configuration" clause="7.5.2.23" template="true">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="2" example="2"/>
    <entry sub="01" name="Configuration date" type="UNSIGNED32" mapping="no" category="mandatory" access="rw"/>
    <entry sub="02" name="Configuration time" type="UNSIGNED32" mapping="no" category="mandatory" access="rw"/>
  </array>
  <variable index="1021" name="Store EDS" clause="7.5.2.24" type="DOMAIN" mapping="no" access="ro"/>
  <variable index="1022" name="Store format" clause="7.5.2.25" type="UNSIGNED8" mapping="no" access="ro"
            range="0 0x80..0xFF" required-with="1021"/>
  <record index="1023" name="OS command" clause="7.5.2.26">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="3..0xFE"/>
    <entry sub="01" name="Command data" type="OCTET_STRING" mapping="no" category="mandatory" lenient="type"/>
    <entry sub="02" name="Command status" type="UNSIGNED8" mapping="no" category="mandatory" access="ro"/>
    <entry sub="03" name="Command reply" type="OCTET_STRING" mapping="no" category="mandatory" access="ro" lenient="type"/>
  </record>
  <variable index="1024" name="OS command mode" clause="7.5.2.27" type="UNSIGNED8" mapping="no" access="wo"/>
  <record index="1025" name="OS debugger interface" clause="7.5.2.28">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="3"/>
    <entry sub="01" name="Command data" type="OCTET_STRING" mapping="no" category="mandatory" lenient="type"/>
    <entry sub="02" name="Command status" type="UNSIGNED8" mapping="no" category="mandatory" access="ro"/>
    <entry sub="03" name="Command reply" type="OCTET_STRING" mapping="no" category="mandatory" access="ro" lenient="type"/>
  </record>
  <array index="1026" name="OS prompt" clause="7.5.2.29">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="2..3"/>
    <entry sub="01" name="StdIn" type="UNSIGNED8" category="mandatory" access="wo"/>
    <entry sub="02" name="StdOut" type="UNSIGNED8" category="mandatory" access="ro"/>
    <entry sub="03" name="StdErr" type="UNSIGNED8" access="ro"/>
  </array>
  <array index="1027" name="Module list" clause="7.5.2.30">
    <entry sub="00" name="Number of connected modules" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="0..0xFE"/>
    <entry sub="01" last="FE" name="Module #" type="UNSIGNED16" mapping="no" access="ro"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <array index="1028" name="Emergency consumer" clause="7.5.2.31">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="1..0x7F"/>
    <entry sub="01" last="7F" name="Emergency consumer #" type="UNSIGNED32" mapping="no" readable="true"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <array index="1029" name="Error behaviour" clause="7.5.2.32" template="true">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="1..0xFE" example="1"/>
    <entry sub="01" last="FE" name="Error class #" type="UNSIGNED8" mapping="no" readable="true"/>
    <entry sub="01" name="Communication error" category="mandatory" range="0..2 0x80..0xFF"/>
  </array>
  <record index="1200" name="SDO server parameter" clause="7.5.2.33" template="true">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="2" example="2"/>
    <entry sub="01" name="COB-ID client to server" type="UNSIGNED32" category="mandatory" access="const"
           example="$NODEID+0x600"/>
    <entry sub="02" name="COB-ID server to client" type="UNSIGNED32" category="mandatory" access="ro"
           example="$NODEID+0x580"/>
  </record>
  <record index="1201" last="127F" name="SDO server parameter" clause="7.5.2.33">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="2..3"/>
    <entry sub="01" name="COB-ID client to server" type="UNSIGNED32" category="mandatory" readable="true"/>
    <entry sub="02" name="COB-ID server to client" type="UNSIGNED32" category="mandatory" readable="true"/>
    <entry sub="03" name="Node-ID of the client" type="UNSIGNED8" mapping="no" access="rw"/>
  </record>
  <record index="1280" last="12FF" name="SDO client parameter" clause="7.5.2.34">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="3"/>
    <entry sub="01" name="COB-ID client to server" type="UNSIGNED32" category="mandatory" readable="true"/>
    <entry sub="02" name="COB-ID server to client" type="UNSIGNED32" category="mandatory" readable="true"/>
    <entry sub="03" name="Node-ID of the server" type="UNSIGNED8" mapping="no" category="mandatory" readable="true"/>
  </record>
  <!-- The prose forbids sub-index 04h, and 06h of an RPDO, but the entry tables list them as optional. -->
  <record index="1400" last="15FF" name="RPDO communication parameter" clause="7.5.2.35" template="true">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="2..6" example="2"/>
    <entry sub="01" name="COB-ID" type="UNSIGNED32" mapping="no" category="mandatory" readable="true"
           example="$NODEID+0x200"/>
    <entry sub="02" name="Transmission type" type="UNSIGNED8" mapping="no" category="mandatory" readable="true"
           example="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" mapping="no" readable="true" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" type="UNSIGNED8" category="forbidden" lenient="presence"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" mapping="no" readable="true" unit="ms"/>
    <entry sub="06" name="SYNC start value" type="UNSIGNED8" category="forbidden" lenient="presence"/>
  </record>
  <!-- Compact descriptions have to call a mapping record an array, so the object code is lenient. -->
  <record index="1600" last="17FF" name="RPDO mapping parameter" clause="7.5.2.36" lenient="type" template="true">
    <entry sub="00" name="Number of mapped objects" type="UNSIGNED8" mapping="no" category="mandatory" readable="true"
           lenient="" example="1"/>
    <entry sub="01" last="40" name="Application object #" type="UNSIGNED32" mapping="no" readable="true" lenient=""/>
    <entry sub="01" category="mandatory" example="0x21000010"/>
    <entry sub="02" last="08" example="0"/>
  </record>
  <!-- The standard ends the range of sub-index 00h at 05h, yet defines sub-index 06h. So only the lower end holds. -->
  <record index="1800" last="19FF" name="TPDO communication parameter" clause="7.5.2.37" template="true">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="2..0xFE" example="6"/>
    <entry sub="01" name="COB-ID" type="UNSIGNED32" mapping="no" category="mandatory" readable="true"
           example="$NODEID+0x180"/>
    <entry sub="02" name="Transmission type" type="UNSIGNED8" mapping="no" category="mandatory" readable="true"
           example="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" mapping="no" readable="true" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" type="UNSIGNED8" category="forbidden" lenient="presence"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" mapping="no" readable="true" unit="ms"/>
    <entry sub="06" name="SYNC start value" type="UNSIGNED8" mapping="no" readable="true"/>
  </record>
  <record index="1A00" last="1BFF" name="TPDO mapping parameter" clause="7.5.2.38" lenient="type" template="true">
    <entry sub="00" name="Number of mapped objects" type="UNSIGNED8" mapping="no" category="mandatory" readable="true"
           lenient="" example="1"/>
    <entry sub="01" last="40" name="Application object #" type="UNSIGNED32" mapping="no" readable="true" lenient=""/>
    <entry sub="01" category="mandatory" example="0x20000010"/>
    <entry sub="02" last="08" example="0"/>
  </record>
  <array index="1FA0" last="1FCF" name="Object scanner list" clause="7.5.2.39">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="1..0xFE"/>
    <entry sub="01" last="FE" name="Scan #" type="UNSIGNED32" mapping="no" readable="true"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <array index="1FD0" last="1FFF" name="Object dispatching list" clause="7.5.2.40">
    <entry sub="00" name="Highest sub-index supported" type="UNSIGNED8" mapping="no" category="mandatory" access="const"
           range="1..0xFE"/>
    <entry sub="01" last="FE" name="Dispatch #" type="UNSIGNED64" mapping="no" readable="true"/>
    <entry sub="01" category="mandatory"/>
  </array>
</profile>
