<?xml version="1.0" encoding="UTF-8"?>
<!-- Only four objects and the status word are known from Part 2. The rest is inferred from the corrugator. -->
<profile format="1" name="puller" extends="corrugator-3.0" title="Puller" document="CiA 420-2"
         source="CiA 420-2, version 3.0 (excerpts)" recognisable="false">
  <record index="1400" clause="" inferred="all"/>
  <record index="1600" clause="" inferred="all"/>
  <record index="1800" clause="" inferred="all"/>
  <record index="1801" clause="" inferred="all"/>
  <record index="1A00" clause="" inferred="all"/>
  <record index="1A01" clause="" inferred="all"/>

  <variable index="6000" name="Puller speed actual value" clause="" inferred="all"/>
  <variable index="6001" name="Puller speed real maximum" clause="" inferred="all"/>
  <variable index="6002" name="Puller speed set value" clause="6.3" inferred="unit"/>
  <variable index="6003" name="Puller speed set maximum" clause="6.4" inferred="unit"/>
  <variable index="6004" name="Puller speed set echo" clause="6.5" inferred="all" set-locally="true"/>
  <variable index="6005" name="Puller speed step" clause="" inferred="all"/>
  <variable index="6006" name="Puller load actual value" clause="" inferred="unit"/>
  <variable index="6007" clause="6.8" inferred="unit"/>
  <variable index="6008" clause="6.9" inferred="all"/>
  <remove index="6009"/>
  <remove index="600A"/>
  <remove index="600B"/>
  <variable index="6010" clause="" inferred="all" example="0"/>
  <variable index="6020" clause="" inferred="all"/>
  <variable index="6030" clause="6.15" inferred="all"/>

  <word kind="configuration" replace="true" index="6010" width="0"/>
  <word kind="control" replace="true" index="6020" width="0"/>
  <word kind="status" index="6030" width="16" clause="6.15" replace="true">
    <bit number="0" symbol="dr" name="running" meaning="The drive controller is enabled"/>
    <bit number="1" symbol="ds" name="ready" meaning="The drive can be started"/>
    <bit number="2" name="clamp_closed" meaning="The clamp is closed"/>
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
    <bit number="14" symbol="rd" name="rd" meaning="Meaning unknown"/>
    <bit number="15" name="speed_set_mode" meaning="Speed set mode, remote or local; its polarity is unknown"/>
  </word>
</profile>
