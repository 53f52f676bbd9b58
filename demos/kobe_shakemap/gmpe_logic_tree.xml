<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <!-- Horizontal and vertical: two maps, never to be averaged -->
  <logicTree logicTreeID="models">
    <logicTreeBranchSet branchSetID="bs1" uncertaintyType="gmpeModel"
                        applyToTectonicRegionType="*">
      <logicTreeBranch branchID="b11">
        <uncertaintyModel>KawashimaEtAl1984</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b12">
        <uncertaintyModel>KawashimaEtAl1985Vertical</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
