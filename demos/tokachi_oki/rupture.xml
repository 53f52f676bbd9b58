<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <!-- The magnitude is JMA's, as the models need. The plane is illustrative. -->
  <singlePlaneRupture>
    <magnitude>7.9</magnitude>
    <rake>90</rake>
    <hypocenter lon="143.35" lat="40.9" depth="26.0"/>
    <planarSurface strike="156" dip="20">
      <topLeft lon="143.4018" lat="41.6555" depth="12"/>
      <topRight lon="144.1293" lat="40.4232" depth="12"/>
      <bottomLeft lon="142.3893" lat="41.3131" depth="46"/>
      <bottomRight lon="143.1131" lat="40.0807" depth="46"/>
    </planarSurface>
  </singlePlaneRupture>
</nrml>
