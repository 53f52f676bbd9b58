<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <!-- Two branches to be compared, not averaged -->
  <logicTree logicTreeID="models">
    <logicTreeBranchSet branchSetID="bs1" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Active Shallow Crust">
      <logicTreeBranch branchID="b11">
        <uncertaintyModel>
          [MolasYamazaki1996]
          mag_conversion = "takemura1990"
          phi_s2s_log10 = 0.2
        </uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b12">
        <uncertaintyModel>
          [MolasYamazaki1996]
          mag_conversion = "takemura1990"
          phi_s2s_log10 = 0.2
          station_terms_file = "station_terms.csv"
        </uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
