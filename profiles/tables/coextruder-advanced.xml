<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" name="coextruder-advanced" extends="coextruder-simple" title="Advanced co-extruder"
         document="CiA 420-5" source="CiA 420-5, version 2.1.0">
  <record index="1400" clause="5.5"/>
  <!-- Sub-index 03h is printed with a length of 10h, though 6007h has 32 bits. -->
  <record index="1600" clause="5.5">
    <entry sub="00" range="3" default="3"/>
    <entry sub="03" name="Application object 3" category="mandatory" type="UNSIGNED32" access="const" mapping="no"
           range="0x60070020" default="0x60070020" misprint="0x60070010"/>
  </record>
  <!-- The set value may also be changed at the co-extruder (6.3). -->
  <variable index="6004" set-locally="true"/>
  <variable index="6007" category="mandatory"/>

  <reaction name="increase" check="coextruder.keys" basis="inferred" clause="6.3" when="status.increase" hold="100"
            while="status.running !status.decrease" raises="set_speed_back"/>
  <reaction name="decrease" check="coextruder.keys" basis="inferred" clause="6.3" when="status.decrease" hold="100"
            while="status.running !status.increase" lowers="set_speed_back"/>
</profile>
