<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" name="coextruder-simple" extends="downstream" title="Simple co-extruder" document="CiA 420-5"
         source="CiA 420-5, version 2.1.0">
  <record index="1400" clause="5.4"/>
  <record index="1600" name="RPDO 1 mapping parameter" clause="5.4" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="2" default="2"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60200010" default="0x60200010"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60020010" default="0x60020010"/>
  </record>
  <record index="1800" clause="5.2"/>
  <record index="1801" clause="5.3" category="optional" template="true"/>
  <record index="1A00" name="TPDO 1 mapping parameter" clause="5.2" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="4" default="4"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60300010" default="0x60300010"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60000010" default="0x60000010"/>
    <entry sub="03" name="Application object 3" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60060010" default="0x60060010"/>
    <entry sub="04" name="Application object 4" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60040010" default="0x60040010"/>
  </record>
  <record index="1A01" name="TPDO 2 mapping parameter" clause="5.3" required-with="1801">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="4" default="4"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60460110" default="0x60460110"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60460210" default="0x60460210"/>
    <entry sub="03" name="Application object 3" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60460310" default="0x60460310"/>
    <entry sub="04" name="Application object 4" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60470010" default="0x60470010"/>
  </record>

  <!-- Table 1 calls this the set value; its own clause shows that it is the actual value. -->
  <variable index="6000" name="Speed actual value" clause="6.1" category="mandatory" type="INTEGER16" access="ro"
            mapping="default" range="-10000..10000" signal="speed" unit="%" decimals="2"/>
  <variable index="6001" name="Speed real maximum" clause="6.2" category="mandatory" type="UNSIGNED32" access="ro"
            acts-as="speed_maximum"
            unit="1/min" decimals="3" example="120000"/>
  <variable index="6002" name="Speed set value" clause="6.3" category="mandatory" type="INTEGER16" access="rw"
            mapping="default" range="-10000..10000" default="0" signal="set_speed" unit="%" decimals="2"/>
  <variable index="6003" name="Speed set maximum" clause="6.4" category="mandatory" type="UNSIGNED32" access="rw"
            acts-as="speed_set_maximum"
            default="0" unit="1/min" decimals="3" parameter="true"/>
  <variable index="6004" name="Speed set value back" clause="6.5" category="mandatory" type="INTEGER16" access="ro"
            mapping="default" range="-10000..10000" signal="set_speed_back" unit="%" decimals="2" echoes="6002"/>
  <variable index="6005" name="Speed step" clause="6.6" category="mandatory" type="UNSIGNED16" access="rw"
            range="0..10000" default="1" unit="%" decimals="2" parameter="true"/>
  <variable index="6006" name="Motor load actual value" clause="6.7" category="mandatory" type="INTEGER16" access="ro"
            mapping="default" signal="load" unit="%" decimals="2"/>
  <variable index="6007" name="Speed ramp value" clause="6.8" category="optional" type="UNSIGNED32" access="rw"
            mapping="default" range="1..0xFFFFFFFF" default="0xFFFFFFFF" signal="ramp" unit="ms" special="0xFFFFFFFF"
            special-text="no valid data"/>
  <array index="600B" name="Actual temperatures" clause="6.9" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="1..10" example="2"/>
    <entry sub="01" last="0A" name="Actual temperature #" type="INTEGER16" access="ro" range="-2732..32767"
           signal="temperature_#" unit="°C" decimals="1"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <!-- Part 1 defines the type of this record. -->
  <record index="600C" name="Set temperatures" clause="6.10" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="2..11" example="3"/>
    <entry sub="01" name="Controller on/off" category="mandatory" type="UNSIGNED16" access="rw" default="0"
           inferred="type"/>
    <entry sub="02" last="0B" name="Set temperature #" type="INTEGER16" access="rw" range="-2732..32767" unit="°C"
           decimals="1" inferred="type"/>
    <entry sub="02" category="mandatory"/>
  </record>
  <variable index="6010" clause="6.14" example="0x1F"/>
  <variable index="6020" clause="6.15"/>
  <variable index="6030" clause="6.16"/>
  <variable index="6045" name="Melt temperature" clause="6.11" type="INTEGER16" access="ro" range="-2732..32767"
            signal="melt_temperature" unit="°C" decimals="1" template="true"/>
  <array index="6046" name="Melt pressures" clause="6.12" template="true" required-with="1801">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="3..10" example="3"/>
    <entry sub="01" last="0A" name="Melt pressure #" type="UNSIGNED16" access="ro" signal="melt_pressure_#" unit="bar"
           decimals="1" zero-unless="melt_pressures" inferred="behaviour"/>
    <entry sub="01" last="03" category="mandatory" mapping="default"/>
  </array>
  <variable index="6047" name="Output" clause="6.13" type="UNSIGNED16" access="ro" mapping="default"
            required-with="1801" signal="output" unit="kg/h" decimals="1" zero-unless="output" inferred="behaviour"
            template="true"/>

  <!-- The copy lacks the figures, so the bit positions follow the order of the tables and the corrugator. -->
  <word kind="configuration" index="6010" width="32" clause="6.14" inferred="true">
    <bit number="0" symbol="ta" name="temperatures" meaning="Measures temperatures" announces="600B"/>
    <bit number="1" symbol="ts" name="set_temperatures" meaning="Accepts set temperatures" announces="600C"/>
    <bit number="2" symbol="mt" name="melt_temperature" meaning="Measures the melt temperature" announces="6045"/>
    <bit number="3" symbol="mp" name="melt_pressures" meaning="Measures melt pressures" announces="6046"/>
    <bit number="4" symbol="o" name="output" meaning="Measures the output" announces="6047"/>
    <bit number="5" symbol="f1" name="f1" meaning="Auxiliary function 1 is available"/>
    <bit number="6" symbol="f2" name="f2" meaning="Auxiliary function 2 is available"/>
    <bit number="7" symbol="f3" name="f3" meaning="Auxiliary function 3 is available"/>
  </word>
  <word kind="control" index="6020" width="16" clause="6.15" inferred="true">
    <bit number="0" symbol="d" name="drive_stop" meaning="Stop the drive and prevent its start" role="button"
         inferred="true"/>
    <bit number="1" symbol="d" name="drive_start" meaning="Start the drive" role="button" opposes="drive_stop"
         inferred="true"/>
    <bit number="6" symbol="e" name="extruder_running" meaning="The master-extruder runs"/>
    <bit number="7" symbol="f1" name="f1_stop" meaning="Stop function 1 and prevent its start" role="button"
         inferred="true"/>
    <bit number="8" symbol="f1" name="f1_start" meaning="Start function 1" role="button" opposes="f1_stop"
         inferred="true"/>
    <bit number="9" symbol="f2" name="f2_stop" meaning="Stop function 2 and prevent its start" role="button"
         inferred="true"/>
    <bit number="10" symbol="f2" name="f2_start" meaning="Start function 2" role="button" opposes="f2_stop"
         inferred="true"/>
    <bit number="11" symbol="f3" name="f3_stop" meaning="Stop function 3 and prevent its start" role="button"
         inferred="true"/>
    <bit number="12" symbol="f3" name="f3_start" meaning="Start function 3" role="button" opposes="f3_stop"
         inferred="true"/>
  </word>
  <word kind="status" index="6030" width="16" clause="6.16" inferred="true">
    <bit number="0" symbol="dr" name="running" meaning="The drive controller is enabled"/>
    <bit number="1" symbol="ds" name="ready" meaning="The drive can be started"/>
    <bit number="3" symbol="f" name="fault" meaning="Switched off by a fault; it cannot start" role="fault"/>
    <bit number="4" symbol="a" name="alarm" meaning="Alarm; the device keeps working" role="alarm"/>
    <bit number="5" symbol="i" name="increase" meaning="Asks for a higher speed" role="button"/>
    <bit number="6" symbol="d" name="decrease" meaning="Asks for a lower speed" role="button"/>
    <bit number="8" symbol="f1" name="f1_running" meaning="Function 1 runs" inferred="true"/>
    <bit number="9" symbol="f1" name="f1_ready" meaning="Function 1 can be started" inferred="true"/>
    <bit number="10" symbol="f2" name="f2_running" meaning="Function 2 runs" inferred="true"/>
    <bit number="11" symbol="f2" name="f2_ready" meaning="Function 2 can be started" inferred="true"/>
    <bit number="12" symbol="f3" name="f3_running" meaning="Function 3 runs" inferred="true"/>
    <bit number="13" symbol="f3" name="f3_ready" meaning="Function 3 can be started" inferred="true"/>
  </word>
</profile>
