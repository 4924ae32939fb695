<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" name="corrugator-3.0" extends="corrugator" title="Corrugator, version 3.0" document="CiA 420-3"
         source="CiA 420-3, version 3.0" recognisable="false">
  <record index="1400" clause="5.4"/>
  <record index="1600" clause="5.4"/>
  <record index="1800">
    <entry sub="00" range="2..5" example="5"/>
    <entry sub="06" category="forbidden"/>
  </record>
  <record index="1801" clause="5.3">
    <entry sub="00" range="2..5" example="5"/>
    <entry sub="06" category="forbidden"/>
  </record>
  <record index="1A01" clause="5.3"/>

  <!-- The copy of this version lacks the figures, so the bit positions are those of version 3.1. -->
  <word kind="configuration" inferred="true"/>
  <word kind="control" inferred="true"/>
  <word kind="status" inferred="true">
    <bit number="14" name=""/>
  </word>
</profile>
