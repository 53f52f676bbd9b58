<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"
      xmlns:gml="http://www.opengis.net/gml">
  <!-- Illustrative: every number here is invented. Not for design. -->
  <sourceModel name="Illustrative sources">
    <sourceGroup tectonicRegion="Active Shallow Crust">
      <areaSource id="background" name="Crustal background">
        <areaGeometry>
          <gml:Polygon><gml:exterior><gml:LinearRing>
            <gml:posList>138.7 34.9 140.9 34.9 140.9 36.6 138.7 36.6</gml:posList>
          </gml:LinearRing></gml:exterior></gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>20</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>1.5</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.7" bValue="0.9" minMag="5.0" maxMag="7.0"/>
        <nodalPlaneDist>
          <nodalPlane probability="1" strike="300" dip="60" rake="90"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth probability="0.5" depth="8"/>
          <hypoDepth probability="0.5" depth="15"/>
        </hypoDepthDist>
      </areaSource>
      <simpleFaultSource id="fault" name="Fault west of the city">
        <simpleFaultGeometry>
          <gml:LineString><gml:posList>139.50 35.62 139.20 35.88</gml:posList></gml:LineString>
          <dip>70</dip>
          <upperSeismoDepth>2</upperSeismoDepth>
          <lowerSeismoDepth>18</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>1.5</ruptAspectRatio>
        <incrementalMFD minMag="6.8" binWidth="0.2"><occurRates>0.0002 0.0001</occurRates></incrementalMFD>
        <rake>90</rake>
      </simpleFaultSource>
    </sourceGroup>
    <sourceGroup tectonicRegion="Subduction Interface">
      <simpleFaultSource id="interface" name="Interface south of the bay">
        <simpleFaultGeometry>
          <gml:LineString><gml:posList>140.3 34.5 139.1 35.1</gml:posList></gml:LineString>
          <dip>22</dip>
          <upperSeismoDepth>5</upperSeismoDepth>
          <lowerSeismoDepth>35</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>StrasserInterface</magScaleRel>
        <ruptAspectRatio>1.5</ruptAspectRatio>
        <incrementalMFD minMag="7.6" binWidth="0.2"><occurRates>0.002 0.002 0.001</occurRates></incrementalMFD>
        <rake>90</rake>
      </simpleFaultSource>
    </sourceGroup>
    <sourceGroup tectonicRegion="Subduction IntraSlab">
      <areaSource id="slab" name="Slab below the plain">
        <areaGeometry>
          <gml:Polygon><gml:exterior><gml:LinearRing>
            <gml:posList>138.7 34.9 140.9 34.9 140.9 36.6 138.7 36.6</gml:posList>
          </gml:LinearRing></gml:exterior></gml:Polygon>
          <upperSeismoDepth>35</upperSeismoDepth>
          <lowerSeismoDepth>110</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>1.5</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="4.1" bValue="0.9" minMag="5.0" maxMag="7.4"/>
        <nodalPlaneDist>
          <nodalPlane probability="1" strike="300" dip="60" rake="90"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth probability="0.6" depth="55"/>
          <hypoDepth probability="0.4" depth="80"/>
        </hypoDepthDist>
      </areaSource>
    </sourceGroup>
  </sourceModel>
</nrml>
