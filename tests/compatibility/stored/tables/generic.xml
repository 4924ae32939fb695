<?xml version="1.0" encoding="UTF-8"?>
<profile format="1" name="generic" extends="cia301" title="Any CiA 420 device" document="CiA 420-1"
         source="CiA 301 and CiA's public overview of CiA 420-1" number="420" sync-period="20" recognisable="false"/>
