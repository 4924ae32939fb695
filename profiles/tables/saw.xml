<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" name="saw" extends="downstream" title="Saw" document="CiA 420-4"
         source="CiA 420-4, a version later than 3.0">
  <record index="1400" clause="5.4"/>
  <record index="1600" name="RPDO 1 mapping parameter" clause="5.4" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="3" default="3"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60200010" default="0x60200010"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60050010" default="0x60050010"/>
    <entry sub="03" name="Application object 3" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60020020" default="0x60020020"/>
  </record>
  <record index="1800" clause="5.2">
    <entry sub="01" range="$NODEID+0x40000180 $NODEID+0xC0000180"/>
  </record>
  <record index="1801" clause="5.3"/>
  <!-- Sub-index 03h is called mandatory, yet the default count is 2 and Table 1 makes it a choice.
       It may hold only a manufacturer's object. -->
  <record index="1A00" name="TPDO 1 mapping parameter" clause="5.2" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="rw" mapping="no"
           range="0 2..3" default="2" fixed-in-operational="true"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60300010" default="0x60300010"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60000020" default="0x60000020"/>
    <entry sub="03" name="Application object 3" type="UNSIGNED32" access="const" mapping="no" category="mandatory"
           lenient="presence" range="0 0x20000000..0x5FFFFFFF" example="0x20000010"/>
  </record>
  <record index="1A01" name="TPDO 2 mapping parameter" clause="5.3" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="2" default="2"/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60010020" default="0x60010020"/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60070020" default="0x60070020"/>
  </record>

  <variable index="6000" name="Counter value" clause="6.1" category="mandatory" type="UNSIGNED32" access="ro"
            mapping="default" signal="counter"/>
  <variable index="6001" name="Actual saw counter" clause="6.2" category="mandatory" type="INTEGER32" access="ro"
            mapping="default" signal="length" unit="mm" decimals="1" zero-unless="program_on"
            ignored-while="groove_mode"/>
  <variable index="6002" name="Product length set value" clause="6.3" category="mandatory" type="UNSIGNED32"
            access="rw" mapping="default" default="0" signal="set_length" unit="mm" decimals="1"
            ignored-while="groove_mode"/>
  <variable index="6003" name="Scaling factor" clause="6.4" category="mandatory" type="UNSIGNED32" access="rw"
            acts-as="scaling_factor"
            unit="pulse/m" example="5000" parameter="true"/>
  <variable index="6004" name="Saw minimum product length" clause="6.5" category="mandatory" type="UNSIGNED32"
            acts-as="minimum_length"
            access="ro" unit="mm" decimals="1" example="5000"/>
  <!-- Its own table calls the mapping optional, but RPDO 1 holds it. -->
  <variable index="6005" name="Saw sync speed set value" clause="6.6" category="mandatory" type="UNSIGNED16"
            access="rw" mapping="default" range="0..10000" default="0" signal="sync_speed" unit="%" decimals="2"/>
  <variable index="6006" name="Saw sync speed set maximum" clause="6.8" category="mandatory" type="UNSIGNED32"
            acts-as="speed_set_maximum"
            access="rw" default="0" unit="mm/min" parameter="true"/>
  <variable index="6007" name="Product speed" clause="6.9" category="mandatory" type="INTEGER32" access="ro"
            mapping="default" signal="product_speed" unit="mm/min"/>
  <variable index="6008" name="Saw speed real maximum" clause="6.10" category="mandatory" type="UNSIGNED32"
            acts-as="speed_maximum"
            access="ro" unit="mm/min" example="30000"/>
  <array index="6009" name="Height adjustments" clause="6.11" template="true">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           mapping="no" range="1..10" example="2"/>
    <entry sub="01" last="0A" name="Height adjustment #" type="INTEGER16" access="rw" default="0" unit="mm"
           decimals="1"/>
    <entry sub="01" category="mandatory"/>
  </array>
  <variable index="600A" name="Saw cut depth" clause="6.12" type="UNSIGNED16" access="rw" default="0" unit="mm"
            template="true"/>
  <variable index="600B" name="Early warning length" clause="6.13" type="UNSIGNED32" access="rw" default="0" unit="mm"
            decimals="1" special="0" special-text="no warning" template="true" parameter="true"/>
  <variable index="6010" clause="6.14" example="0x297"/>
  <variable index="6020" clause="6.15"/>
  <variable index="6030" clause="6.16"/>
  <variable index="6031" name="Actual groove counter" clause="6.17" type="UNSIGNED32" access="ro" signal="grooves"
            ignored-unless="groove_mode" template="true"/>
  <variable index="6032" name="Product groove set value" clause="6.18" type="UNSIGNED32" access="rw" default="0"
            signal="set_grooves" ignored-unless="groove_mode" template="true"/>

  <word kind="configuration" index="6010" width="32" clause="6.14">
    <bit number="0" symbol="s" name="speed_measuring" meaning="Measures the speed"/>
    <bit number="1" symbol="ha" name="height_adjustment" meaning="Has a height adjustment" announces="6009"/>
    <bit number="2" symbol="sd" name="cut_depth" meaning="Accepts a cut depth" announces="600A"/>
    <bit number="4" symbol="f1" name="f1" meaning="Auxiliary function 1 is available"/>
    <bit number="5" symbol="f2" name="f2" meaning="Auxiliary function 2 is available"/>
    <bit number="6" symbol="f3" name="f3" meaning="Auxiliary function 3 is available"/>
    <bit number="7" symbol="ew" name="early_warning" meaning="Signals before a cut" announces="600B"/>
    <bit number="8" symbol="cm" name="corrugator_cut" meaning="Cuts when the corrugator asks"/>
    <bit number="9" symbol="gc" name="groove_count" meaning="Can count grooves" announces="6031 6032"/>
  </word>
  <word kind="control" index="6020" width="16" clause="6.15">
    <bit number="0" symbol="s" name="program_on" meaning="The saw program and its counter run"/>
    <bit number="1" symbol="w" name="wall_thickening" meaning="A manual cut scraps the current length"/>
    <bit number="2" symbol="c" name="new_length" meaning="Each change takes over the length setting" role="edge"/>
    <bit number="3" symbol="m" name="manual_cut" meaning="Cut now" role="button"/>
    <bit number="4" symbol="t" name="tip" meaning="Tip the product out"/>
    <bit number="5" symbol="si" name="stop_immediately" meaning="Stop and go back to the initial position"
         role="button"/>
    <bit number="6" symbol="f1" name="f1_stop" meaning="Stop function 1 and prevent its start" role="button"
         inferred="true"/>
    <bit number="7" symbol="f1" name="f1_start" meaning="Start function 1" role="button" opposes="f1_stop"
         inferred="true"/>
    <bit number="8" symbol="f2" name="f2_stop" meaning="Stop function 2 and prevent its start" role="button"
         inferred="true"/>
    <bit number="9" symbol="f2" name="f2_start" meaning="Start function 2" role="button" opposes="f2_stop"
         inferred="true"/>
    <bit number="10" symbol="f3" name="f3_stop" meaning="Stop function 3 and prevent its start" role="button"
         inferred="true"/>
    <bit number="11" symbol="f3" name="f3_start" meaning="Start function 3" role="button" opposes="f3_stop"
         inferred="true"/>
    <bit number="12" symbol="cm" name="groove_mode" meaning="Lengths count grooves, not millimetres"/>
  </word>
  <word kind="status" index="6030" width="16" clause="6.16">
    <bit number="0" symbol="sr" name="ready" meaning="Ready to cut, or cutting"/>
    <bit number="1" symbol="sc" name="cutting" meaning="A cut is in progress" role="event"/>
    <bit number="2" symbol="s" name="sample" meaning="Asks to insert a sample" role="button"/>
    <bit number="3" symbol="mc" name="manual_cut" meaning="A cut was requested at the saw" role="button"/>
    <bit number="4" symbol="f" name="fault" meaning="Switched off by a fault; it cannot start" role="fault"/>
    <bit number="5" symbol="a" name="alarm" meaning="Alarm; the device keeps working" role="alarm"/>
    <bit number="6" symbol="f1" name="f1_running" meaning="Function 1 runs" inferred="true"/>
    <bit number="7" symbol="f1" name="f1_ready" meaning="Function 1 can be started" inferred="true"/>
    <bit number="8" symbol="f2" name="f2_running" meaning="Function 2 runs" inferred="true"/>
    <bit number="9" symbol="f2" name="f2_ready" meaning="Function 2 can be started" inferred="true"/>
    <bit number="10" symbol="f3" name="f3_running" meaning="Function 3 runs" inferred="true"/>
    <bit number="11" symbol="f3" name="f3_ready" meaning="Function 3 can be started" inferred="true"/>
    <bit number="12" symbol="e" name="enabled" meaning="The saw program may run"/>
    <bit number="13" symbol="ls" name="limit_switch" meaning="The limit switch is pressed"/>
    <bit number="15" symbol="sp" name="start_program" meaning="Asks to start the saw program" role="button"/>
  </word>

  <reaction name="manual_cut" check="saw.manual-cut" when="control.manual_cut" hold="100" then="status.cutting"
            while="control.program_on status.enabled status.ready !status.fault !control.stop_immediately !control.groove_mode"/>
  <!-- The way back takes time, and the saw may report a cut until it is there. -->
  <reaction name="stop_immediately" check="saw.stop" basis="advice" when="control.stop_immediately" hold="100"
            then="!status.cutting" slow="true"/>
  <exclusion name="held_stop_immediately" check="saw.stop" basis="advice" begins="status.cutting"
             while="control.stop_immediately" tried-by="control.manual_cut"/>
  <exclusion name="ready" check="saw.ready" state="status.cutting" excludes="!status.ready"
             while="control.program_on status.enabled !status.fault !control.stop_immediately"/>
  <!-- The standard leaves open how the pulse reaches the saw. -->
  <reaction name="cut_pulse" check="saw.cut-pulse" basis="advice" clause="6.14" when="line.cut_pulse"
            then="status.cutting"
            while="configuration.corrugator_cut control.program_on status.enabled status.ready !status.fault !control.stop_immediately"/>
  <!-- The speed is in mm/min, and the scaling factor in pulses per metre. -->
  <rate name="counter" check="saw.counter-rate" clause="6.1, 6.4 and 6.9" of="counter" equals="product_speed"
        times="scaling_factor" factor="0.001" accuracy="0.3" over="5000" counts="1000"
        binds-if="configuration.speed_measuring"/>
  <rate name="length" check="saw.length-rate" basis="advice" clause="6.2 and 6.9" of="length" equals="product_speed"
        over="1000" counts="500" while="control.program_on status.enabled status.ready !status.cutting"/>
</profile>
