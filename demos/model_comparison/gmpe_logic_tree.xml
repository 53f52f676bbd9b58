<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <!-- Kanno's resultant is scaled to the geometric mean by oq_japan_gmpe.component_factor. -->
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
        <uncertaintyModel>
          [ModifiableGMPE.gmpe.Kanno2006Shallow]
          [ModifiableGMPE.set_scale_median_vector.scaling_factor]
          "SA(0.1)" = 0.8265
          "SA(0.2)" = 0.8116
          "SA(0.3)" = 0.8008
          "SA(0.5)" = 0.8008
          "SA(0.7)" = 0.8024
          "SA(1.0)" = 0.8014
          "SA(2.0)" = 0.7982
          "SA(3.0)" = 0.7959
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b14">
        <uncertaintyModel>ZhaoEtAl2006Asc</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
