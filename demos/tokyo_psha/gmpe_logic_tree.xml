<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <!-- Illustrative weights. Takemura's conversion is for shallow inland earthquakes only. -->
  <logicTree logicTreeID="models">
    <logicTreeBranchSet branchSetID="bs1" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Active Shallow Crust">
      <logicTreeBranch branchID="b11">
        <uncertaintyModel>
          [KawashimaEtAl1984]
          component = "geometric_mean"
          mag_conversion = "takemura1990"
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b12">
        <uncertaintyModel>
          [MolasYamazaki1996]
          component = "geometric_mean"
          mag_conversion = "takemura1990"
          phi_s2s_log10 = 0.2
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b13">
        <uncertaintyModel>ZhaoEtAl2006Asc</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="bs2" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Subduction Interface">
      <logicTreeBranch branchID="b21">
        <uncertaintyModel>
          [KawashimaEtAl1984]
          component = "geometric_mean"
          max_mag = 7.9
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b22">
        <uncertaintyModel>
          [MolasYamazaki1996]
          component = "geometric_mean"
          max_mag = 7.8
          phi_s2s_log10 = 0.2
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b23">
        <uncertaintyModel>ZhaoEtAl2006SInter</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="bs3" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Subduction IntraSlab">
      <logicTreeBranch branchID="b31">
        <uncertaintyModel>
          [MolasYamazaki1996]
          component = "geometric_mean"
          phi_s2s_log10 = 0.2
        </uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b32">
        <uncertaintyModel>ZhaoEtAl2006SSlab</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
