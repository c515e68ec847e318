<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<model version="7.0.0" name="plant">
  <point name="A" positionX="0" positionY="0" vehicleOrientationAngle="NaN"/>
  <point name="B" positionX="4500" positionY="0" vehicleOrientationAngle="NaN"/>
  <point name="küche" positionX="6500" positionY="2000" vehicleOrientationAngle="90.0"/>
  <path name="AB" sourcePoint="A" destinationPoint="B" length="4500"
        maxVelocity="1000" maxReverseVelocity="250" locked="false">
    <pathLayout connectionType="DIRECT"/>
  </path>
  <path name="bend" sourcePoint="B" destinationPoint="küche" length="3200"
        maxVelocity="500" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="BEZIER">
      <controlPoint x="110" y="0"/>
      <controlPoint x="130" y="-20"/>
    </pathLayout>
  </path>
  <path name="home" sourcePoint="küche" destinationPoint="A" maxVelocity="800">
    <pathLayout connectionType="POLYPATH">
      <controlPoint x="0" y="-40"/>
    </pathLayout>
  </path>
  <location name="press" locked="false">
    <link point="A"/>
    <link point="B"/>
  </location>
  <visualLayout name="drawing" scaleX="50.0" scaleY="50.0"/>
</model>
