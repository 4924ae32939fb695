<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" name="corrugator-1.0" extends="corrugator-3.0" title="Corrugator, version 1.0"
         document="CiA 420-3 v1.0" source="CiA 420-3, version 1.0">
  <!--
    COB-ID values are left to Part 1, and the object code of a mapping to CiA 301.
    The mapping counts 3 and 4 stand over 2 and 3 listed entries: either will do.
  -->
  <record index="1400" replace="true" name="RPDO 1 communication parameter" clause="2.3" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           inferred="access" example="2"/>
    <entry sub="01" name="COB-ID" category="mandatory" type="UNSIGNED32" access="ro"
           range="$NODEID+0x40000200 $NODEID+0xC0000200" default="$NODEID+0x40000200" inferred="range default"/>
    <entry sub="02" name="Transmission type" category="mandatory" type="UNSIGNED8" access="rw" default="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" type="UNSIGNED8"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" unit="ms"/>
  </record>
  <record index="1600" replace="true" name="RPDO 1 mapping parameter" clause="2.3" category="mandatory"
          lenient="type">
    <entry sub="00" name="Number of mapped objects" category="mandatory" type="UNSIGNED8" range="2..3" example="2"
           lenient=""/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" default="0x60200010" lenient=""/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" default="0x60020010" lenient=""/>
    <entry sub="03" name="Application object 3" type="UNSIGNED32" lenient="presence"/>
  </record>
  <record index="1800" replace="true" name="TPDO 1 communication parameter" clause="2.1" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           inferred="access" example="2"/>
    <entry sub="01" name="COB-ID" category="mandatory" type="UNSIGNED32" access="ro"
           range="$NODEID+0x40000180 $NODEID+0xC0000180" default="$NODEID+0x40000180" inferred="range default"/>
    <entry sub="02" name="Transmission type" category="mandatory" type="UNSIGNED8" access="rw" default="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" default="0" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" type="UNSIGNED8"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" default="0" unit="ms"/>
    <entry sub="06" name="SYNC start value" type="UNSIGNED8"/>
  </record>
  <record index="1801" replace="true" name="TPDO 2 communication parameter" clause="2.2" category="mandatory">
    <entry sub="00" name="Highest sub-index supported" category="mandatory" type="UNSIGNED8" access="const"
           inferred="access" example="2"/>
    <entry sub="01" name="COB-ID" category="mandatory" type="UNSIGNED32" access="ro"
           range="$NODEID+0x40000280 $NODEID+0xC0000280" default="$NODEID+0x40000280" inferred="range default"/>
    <entry sub="02" name="Transmission type" category="mandatory" type="UNSIGNED8" access="rw" default="1"/>
    <entry sub="03" name="Inhibit time" type="UNSIGNED16" default="0" unit="ms" decimals="1"/>
    <entry sub="04" name="Reserved" type="UNSIGNED8"/>
    <entry sub="05" name="Event timer" type="UNSIGNED16" default="0" unit="ms"/>
    <entry sub="06" name="SYNC start value" type="UNSIGNED8"/>
  </record>
  <record index="1A00" replace="true" name="TPDO 1 mapping parameter" clause="2.1" category="mandatory"
          lenient="type">
    <entry sub="00" name="Number of mapped objects" category="mandatory" type="UNSIGNED8" range="3..4" example="3"
           lenient=""/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" default="0x60300010" lenient=""/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" default="0x60000010" lenient=""/>
    <entry sub="03" name="Application object 3" category="mandatory" type="UNSIGNED32" default="0x60060010" lenient=""/>
    <entry sub="04" name="Application object 4" type="UNSIGNED32" lenient="presence"/>
  </record>
  <record index="1A01" replace="true" name="TPDO 2 mapping parameter" clause="2.2" category="mandatory"
          lenient="type">
    <entry sub="00" name="Number of mapped objects" category="mandatory" type="UNSIGNED8" default="2" lenient=""/>
    <entry sub="01" name="Application object 1" category="mandatory" type="UNSIGNED32" default="0x60040010" lenient=""/>
    <entry sub="02" name="Application object 2" category="mandatory" type="UNSIGNED32" default="0x60080020" lenient=""/>
  </record>

  <variable index="6000" clause="3.1.1"/>
  <variable index="6001" clause="3.1.2" access="ro"/>
  <variable index="6002" clause="3.1.3"/>
  <variable index="6003" clause="3.1.4" default="10000" default-from=""/>
  <variable index="6004" clause="3.1.5"/>
  <variable index="6005" clause="3.1.6" type="INTEGER16"/>
  <variable index="6006" clause="3.1.7"/>
  <variable index="6007" clause="3.1.8" default="0" special="0xFFFFFFFF" special-text="not configured"/>
  <!-- Later versions drop this range. -->
  <variable index="6008" clause="3.1.9" range="0..10000" lenient="range"/>
  <variable index="6009" name="Height adjustment" clause="3.1.10" category="mandatory" type="UNSIGNED16" access="rw"
            default="0" unit="mm" decimals="1"/>
  <!-- The standard prints the upper bound as "10,0007". -->
  <variable index="600A" name="Pressure set value" clause="3.1.11" category="mandatory" type="UNSIGNED16" access="rw"
            range="0..10000" default="0" unit="%" decimals="2"/>
  <variable index="600B" name="Temperature 1 forming clamp" clause="3.1.12" category="mandatory" type="INTEGER16"
            access="ro" signal="temperature_1" unit="°C" decimals="1"/>
  <variable index="600C" name="Temperature 2 forming clamp" clause="3.1.13" category="mandatory" type="INTEGER16"
            access="ro" signal="temperature_2" unit="°C" decimals="1"/>
  <variable index="600D" name="Temperature 3 forming clamp" clause="3.1.14" category="mandatory" type="INTEGER16"
            access="ro" signal="temperature_3" unit="°C" decimals="1"/>
  <variable index="600E" name="Temperature 4 forming clamp" clause="3.1.15" category="mandatory" type="INTEGER16"
            access="ro" signal="temperature_4" unit="°C" decimals="1"/>
  <variable index="600F" name="Temperature 5 forming clamp" clause="3.1.16" category="mandatory" type="INTEGER16"
            access="ro" signal="temperature_5" unit="°C" decimals="1"/>
  <variable index="6010" clause="3.1.17" example="0x3F"/>
  <variable index="6020" clause="3.1.18"/>
  <variable index="6030" clause="3.1.19"/>

  <word kind="configuration" index="6010" width="32" clause="3.1.17" replace="true" inferred="true">
    <bit number="0" symbol="s" name="speed_measuring" meaning="Measures the speed"/>
    <bit number="1" symbol="t1" name="temperature_1" meaning="Measures temperature 1" announces="600B"/>
    <bit number="2" symbol="t2" name="temperature_2" meaning="Measures temperature 2" announces="600C"/>
    <bit number="3" symbol="t3" name="temperature_3" meaning="Measures temperature 3" announces="600D"/>
    <bit number="4" symbol="t4" name="temperature_4" meaning="Measures temperature 4" announces="600E"/>
    <bit number="5" symbol="t5" name="temperature_5" meaning="Measures temperature 5" announces="600F"/>
  </word>
  <word kind="control" clause="3.1.18">
    <bit number="0" symbol="m"/>
    <bit number="1" symbol="m"/>
  </word>
  <word kind="status" clause="3.1.19">
    <bit number="0" symbol="mr"/>
    <bit number="1" symbol="rs"/>
  </word>
</profile>
