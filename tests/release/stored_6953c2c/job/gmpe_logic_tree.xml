<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="models">
    <logicTreeBranchSet branchSetID="bs1" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Active Shallow Crust">
      <logicTreeBranch branchID="b1">
        <uncertaintyModel>
          [JSHIS2017]
          earthquake_type = "crustal"
          category = "shallow"
          correction = "none"
        </uncertaintyModel>
        <uncertaintyWeight>1.000000</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="bs2" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Subduction Interface">
      <logicTreeBranch branchID="b2">
        <uncertaintyModel>
          [JSHIS2017]
          earthquake_type = "interplate"
          category = "subduction"
          correction = "none"
        </uncertaintyModel>
        <uncertaintyWeight>1.000000</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="bs3" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Subduction Interface ASGMI">
      <logicTreeBranch branchID="b3">
        <uncertaintyModel>
          [JSHIS2017]
          earthquake_type = "interplate"
          category = "subduction"
          correction = "none"
        </uncertaintyModel>
        <uncertaintyWeight>1.000000</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="bs4" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Subduction IntraSlab">
      <logicTreeBranch branchID="b4">
        <uncertaintyModel>
          [JSHIS2017]
          earthquake_type = "intraplate"
          category = "subduction"
          correction = "none"
        </uncertaintyModel>
        <uncertaintyWeight>1.000000</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet branchSetID="bs5" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="Subduction IntraSlab southwest">
      <logicTreeBranch branchID="b5">
        <uncertaintyModel>
          [JSHIS2017]
          earthquake_type = "intraplate"
          category = "subduction"
          correction = "southwest"
        </uncertaintyModel>
        <uncertaintyWeight>1.000000</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
