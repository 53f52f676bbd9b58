<?xml version="1.0" encoding="utf-8"?>
<nrml
xmlns="http://openquake.org/xmlns/nrml/0.5"
xmlns:gml="http://www.opengis.net/gml"
>
    <sourceModel
    investigation_time="30"
    name="J-SHIS"
    >
        <sourceGroup
        grp_probability="0.6"
        name="Made-up Nankai earthquakes"
        rup_interdep="indep"
        src_interdep="mutex"
        srcs_weights="0.6000000 0.3000000 0.1000000"
        tectonicRegion="Subduction Interface"
        >
            <nonParametricSeismicSource id="ANNKI:0" name="Made-up Nankai earthquakes"/>
            <nonParametricSeismicSource id="ANNKI:1" name="Made-up Nankai earthquakes"/>
            <nonParametricSeismicSource id="ANNKI:2" name="Made-up Nankai earthquakes"/>
        </sourceGroup>
        <sourceGroup
        grp_probability="0.05"
        name="Made-up Sagami earthquakes"
        rup_interdep="indep"
        src_interdep="mutex"
        srcs_weights="0.9000000 0.1000000"
        tectonicRegion="Subduction Interface ASGMI"
        >
            <nonParametricSeismicSource id="ASGMI:0" name="Made-up Sagami earthquakes"/>
            <nonParametricSeismicSource id="ASGMI:1" name="Made-up Sagami earthquakes"/>
        </sourceGroup>
        <sourceGroup
        name="Active Shallow Crust"
        rup_interdep="indep"
        src_interdep="indep"
        tectonicRegion="Active Shallow Crust"
        >
            <multiPointSource
            id="LND_CGR5_CRUST_01"
            name="Background crustal earthquakes on land, zone 1"
            >
                <multiPointGeometry>
                    <gml:posList>
                        139.1 35.45 139.2 35.4
                    </gml:posList>
                    <upperSeismoDepth>
                        0.0
                    </upperSeismoDepth>
                    <lowerSeismoDepth>
                        1000.0
                    </lowerSeismoDepth>
                </multiPointGeometry>
                <magScaleRel>
                    PointMSR
                </magScaleRel>
                <ruptAspectRatio>
                    1.0
                </ruptAspectRatio>
                <multiMFD
                kind="incrementalMFD"
                size="2"
                >
                    <bin_width>
                        0.16309
                    </bin_width>
                    <min_mag>
                        5.06155
                    </min_mag>
                    <occurRates>
                        0.00028372 0.00018396 0.00011927 7.7331e-05 5.0138e-05 3.2508e-05 2.1077e-05 1.3665e-05 8.8602e-06 5.7446e-06 3.7246e-06 0.00015605 0.00010118 6.5599e-05 4.2532e-05 2.7576e-05 1.7879e-05 1.1592e-05 7.516e-06 4.8731e-06 3.1595e-06 2.0485e-06
                    </occurRates>
                    <lengths>
                        11 11
                    </lengths>
                </multiMFD>
                <nodalPlaneDist>
                    <nodalPlane dip="90.0" probability="1.0" rake="0.0" strike="0.0"/>
                </nodalPlaneDist>
                <hypoDepthDist>
                    <hypoDepth depth="3.0" probability="1.0"/>
                </hypoDepthDist>
            </multiPointSource>
        </sourceGroup>
        <sourceGroup
        name="Subduction IntraSlab"
        rup_interdep="indep"
        src_interdep="indep"
        tectonicRegion="Subduction IntraSlab"
        >
            <multiPointSource
            id="PSE_CPHL_INTRA_02"
            name="Background intraplate earthquakes of the Philippine Sea plate, zone 2"
            >
                <multiPointGeometry>
                    <gml:posList>
                        139.6 35.3 139.6 35.4
                    </gml:posList>
                    <upperSeismoDepth>
                        0.0
                    </upperSeismoDepth>
                    <lowerSeismoDepth>
                        1000.0
                    </lowerSeismoDepth>
                </multiPointGeometry>
                <magScaleRel>
                    PeerMSR
                </magScaleRel>
                <ruptAspectRatio>
                    1.0
                </ruptAspectRatio>
                <multiMFD
                kind="incrementalMFD"
                size="2"
                >
                    <bin_width>
                        0.20833
                    </bin_width>
                    <min_mag>
                        5.10417
                    </min_mag>
                    <occurRates>
                        0.0007052 0.00045795 0.00029738 0.00019311 0.0001254 8.1436e-05 5.2883e-05 3.4341e-05 2.23e-05 1.4482e-05 9.404e-06 6.1068e-06 0.0007052 0.00045795 0.00029738 0.00019311 0.0001254 8.1436e-05 5.2883e-05 3.4341e-05 2.23e-05 1.4482e-05 9.404e-06 6.1068e-06
                    </occurRates>
                    <lengths>
                        12 12
                    </lengths>
                </multiMFD>
                <nodalPlaneDist>
                    <nodalPlane dip="0.1" probability="1.0" rake="90.0" strike="0.0"/>
                </nodalPlaneDist>
                <hypoDepthDist>
                    <hypoDepth depth="40.0" probability="1.0"/>
                </hypoDepthDist>
            </multiPointSource>
        </sourceGroup>
        <sourceGroup
        name="Subduction IntraSlab southwest"
        rup_interdep="indep"
        src_interdep="indep"
        tectonicRegion="Subduction IntraSlab southwest"
        >
            <multiPointSource
            id="PSE_CPHL_INTRA_04"
            name="Background intraplate earthquakes of the Philippine Sea plate, zone 4"
            >
                <multiPointGeometry>
                    <gml:posList>
                        139.0571 34.85 139.0571 35.0 139.2 34.85 139.2 35.0
                    </gml:posList>
                    <upperSeismoDepth>
                        0.0
                    </upperSeismoDepth>
                    <lowerSeismoDepth>
                        1000.0
                    </lowerSeismoDepth>
                </multiPointGeometry>
                <magScaleRel>
                    PeerMSR
                </magScaleRel>
                <ruptAspectRatio>
                    1.0
                </ruptAspectRatio>
                <multiMFD
                kind="incrementalMFD"
                size="4"
                >
                    <bin_width>
                        0.20833
                    </bin_width>
                    <min_mag>
                        5.10417
                    </min_mag>
                    <occurRates>
                        0.0032909 0.0021371 0.0013878 0.0009012 0.00058522 0.00038003 0.00024679 0.00016026 0.00010407 6.758e-05 4.3885e-05 2.8498e-05 0.0016455 0.0010685 0.00069389 0.0004506 0.00029261 0.00019002 0.00012339 8.0129e-05 5.2034e-05 3.379e-05 2.1943e-05 1.4249e-05 0.0023507 0.0015265 0.00099127 0.00064371 0.00041802 0.00027145 0.00017628 0.00011447 7.4335e-05 4.8272e-05 3.1347e-05 2.0356e-05 0.0011753 0.00076324 0.00049564 0.00032186 0.00020901 0.00013573 8.8138e-05 5.7235e-05 3.7167e-05 2.4136e-05 1.5673e-05 1.0178e-05
                    </occurRates>
                    <lengths>
                        12 12 12 12
                    </lengths>
                </multiMFD>
                <nodalPlaneDist>
                    <nodalPlane dip="0.1" probability="1.0" rake="90.0" strike="0.0"/>
                </nodalPlaneDist>
                <hypoDepthDist>
                    <hypoDepth depth="80.0" probability="1.0"/>
                </hypoDepthDist>
            </multiPointSource>
        </sourceGroup>
    </sourceModel>
</nrml>
