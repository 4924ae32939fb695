<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" name="corrugator" extends="downstream" title="Corrugator" document="CiA 420-3"
         source="CiA 420-3, version 3.1"
         note="version 3.0, and probably a puller, looks the same as version 3.1; for those, give --profile corrugator-3.0 or puller">
  <!-- Sub-index 02h is called optional, yet sub-index 00h is at least 2. -->
  <record index="1400" clause="5.5">
    <entry sub="01" range="$NODEID+0x40000200 $NODEID+0xC0000200"/>
    <entry sub="02" lenient="presence"/>
  </record>
  <!-- The last entry of 1600h and of 1A00h is spare: it may hold only a manufacturer's object, or a dummy in the RPDO. -->
  <record index="1600" name="RPDO 1 mapping parameter" clause="5.5" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="rw" mapping="no"
           range="0 2..3" example="2" fixed-in-operational="true"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60200010" default="0x60200010"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60020010" default="0x60020010"/>
    <entry sub="03" name="Application object 3" type="UNSIGNED32" access="const" mapping="no"
           range="0..0x001B0040 0x20000000..0x5FFFFFFF"/>
  </record>
  <record index="1800" clause="5.2">
    <entry sub="01" range="$NODEID+0x40000180 $NODEID+0xC0000180" access="rw"/>
  </record>
  <record index="1801" clause="5.4"/>
  <record index="1A00" name="TPDO 1 mapping parameter" clause="5.2" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="rw" mapping="no"
           range="0 3..4" example="3" fixed-in-operational="true"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60300010" default="0x60300010"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60000010" default="0x60000010"/>
    <entry sub="03" name="Application object 3" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60060010" default="0x60060010"/>
    <entry sub="04" name="Application object 4" type="UNSIGNED32" access="const" mapping="no"
           range="0 0x20000000..0x5FFFFFFF"/>
  </record>
  <record index="1A01" name="TPDO 2 mapping parameter" clause="5.4" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="2" default="2"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60040010" default="0x60040010"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60080020" default="0x60080020"/>
  </record>

  <variable index="6000" name="Corrugator speed actual value" clause="6.1" category="mandatory" type="INTEGER16"
            access="ro" mapping="default" range="-10000..10000" signal="speed" unit="%" decimals="2"/>
  <variable index="6001" name="Corrugator speed real maximum" clause="6.2" category="mandatory" type="UNSIGNED32"
            acts-as="speed_maximum"
            access="const" unit="mm/min" example="30000"/>
  <variable index="6002" name="Corrugator speed set value" clause="6.3" category="mandatory" type="INTEGER16"
            access="rw" mapping="default" range="-10000..10000" default="0" signal="set_speed" unit="%" decimals="2"/>
  <variable index="6003" name="Corrugator speed set maximum" clause="6.4" category="mandatory" type="UNSIGNED32"
            acts-as="speed_set_maximum"
            access="rw" default-from="6001" unit="mm/min" parameter="true"/>
  <!-- The echo is specified only for the time after bus-off. -->
  <variable index="6004" name="Corrugator speed set echo" clause="6.5" category="mandatory" type="INTEGER16"
            access="ro" mapping="default" range="-10000..10000" signal="set_speed_echo" unit="%" decimals="2"
            echoes="6002" lenient="behaviour"/>
  <variable index="6005" name="Corrugator speed step" clause="6.6" category="mandatory" type="UNSIGNED16" access="rw"
            range="0..10000" default="0" unit="%" decimals="2" parameter="true"/>
  <variable index="6006" name="Corrugator load actual value" clause="6.7" category="mandatory" type="INTEGER16"
            access="ro" mapping="default" signal="load" unit="%" decimals="2"/>
  <variable index="6007" name="Scaling factor" clause="6.8" category="mandatory" type="UNSIGNED32" access="rw"
            acts-as="scaling_factor"
            unit="pulse/m" example="5000" parameter="true"/>
  <variable index="6008" name="Product speed" clause="6.9" category="mandatory" type="INTEGER32" access="ro"
            mapping="default" signal="product_speed" unit="mm/min" decimals="1"/>
  <array index="6009" name="Height adjustments" clause="6.10" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="1..10" example="2"/>
    <entry sub="01" last="0A" name="Height adjustment #" type="INTEGER16" access="rw" default="0" unit="mm"
           decimals="1"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <array index="600A" name="Pressure set values" clause="6.11" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="1..10" example="2"/>
    <entry sub="01" last="0A" name="Pressure set value #" type="UNSIGNED16" access="rw" range="0..10000" default="0"
           unit="%" decimals="2"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <array index="600B" name="Actual temperatures" clause="6.12" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="1..10" example="2"/>
    <entry sub="01" last="0A" name="Actual temperature #" type="INTEGER16" access="ro" range="-2732..32767"
           signal="temperature_#" unit="°C" decimals="1"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <variable index="6010" clause="6.13" example="0x1F"/>
  <variable index="6020" clause="6.14"/>
  <variable index="6030" clause="6.15"/>

  <word kind="configuration" index="6010" width="32" clause="6.13">
    <bit number="0" symbol="s" name="speed_measuring" meaning="Measures the speed"/>
    <bit number="1" symbol="ha" name="height_adjustment" meaning="Has a height adjustment" announces="6009"/>
    <bit number="2" symbol="ps" name="pressure_set_values" meaning="Accepts pressure set values" announces="600A"/>
    <bit number="3" symbol="ta" name="temperatures" meaning="Measures temperatures" announces="600B"/>
    <bit number="4" symbol="f1" name="f1" meaning="Auxiliary function 1 is available"/>
    <bit number="5" symbol="f2" name="f2" meaning="Auxiliary function 2 is available"/>
    <bit number="6" symbol="f3" name="f3" meaning="Auxiliary function 3 is available"/>
  </word>
  <word kind="control" index="6020" width="16" clause="6.14">
    <bit number="0" symbol="d" name="drive_stop" meaning="Stop the drive and prevent its start" role="button"
         inferred="true"/>
    <bit number="1" symbol="d" name="drive_start" meaning="Start the drive" role="button" opposes="drive_stop"
         inferred="true"/>
    <bit number="4" symbol="mi" name="move_in" meaning="Move in" role="button"/>
    <bit number="5" symbol="mo" name="move_out" meaning="Move out" role="button"/>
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
  <word kind="status" index="6030" width="16" clause="6.15">
    <bit number="0" symbol="dr" name="running" meaning="The drive controller is enabled"/>
    <bit number="1" symbol="ds" name="ready" meaning="The drive can be started"/>
    <bit number="3" symbol="f" name="fault" meaning="Switched off by a fault; it cannot start" role="fault"/>
    <bit number="4" symbol="a" name="alarm" meaning="Alarm; the device keeps working" role="alarm"/>
    <bit number="5" symbol="i" name="increase" meaning="Asks for a higher speed" role="button"/>
    <bit number="6" symbol="d" name="decrease" meaning="Asks for a lower speed" role="button"/>
    <bit number="7" symbol="e" name="extruder_enabled" meaning="The master-extruder may run"/>
    <bit number="8" symbol="f1" name="f1_running" meaning="Function 1 runs" inferred="true"/>
    <bit number="9" symbol="f1" name="f1_ready" meaning="Function 1 can be started" inferred="true"/>
    <bit number="10" symbol="f2" name="f2_running" meaning="Function 2 runs" inferred="true"/>
    <bit number="11" symbol="f2" name="f2_ready" meaning="Function 2 can be started" inferred="true"/>
    <bit number="12" symbol="f3" name="f3_running" meaning="Function 3 runs" inferred="true"/>
    <bit number="13" symbol="f3" name="f3_ready" meaning="Function 3 can be started" inferred="true"/>
    <bit number="14" symbol="cp" name="cut_pulse" meaning="Asks the saw to cut" role="event"/>
  </word>

  <reaction name="start" basis="shall"/>
  <reaction name="stop" basis="shall"/>
  <exclusion name="held_stop" basis="shall"/>
  <reaction name="fault" basis="shall"/>
  <exclusion name="start_under_fault" basis="shall"/>
  <proportion name="speed" check="drive.speed" basis="advice" of="speed" equals="set_speed" times="speed_set_maximum"
              per="speed_maximum" while="status.running !status.fault"/>
  <proportion name="product_speed" check="drive.product-speed" basis="advice" of="product_speed" equals="speed"
              times="speed_maximum" factor="0.01" binds-if="configuration.speed_measuring"/>
</profile>
