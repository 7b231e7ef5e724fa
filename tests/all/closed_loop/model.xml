<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="Basin" guid="{1}" variableNamingConvention="structured">
  <CoSimulation modelIdentifier="basin" canHandleVariableCommunicationStepSize="true"/>
  <TypeDefinitions>
    <SimpleType name="Speed"><Enumeration><Item name="Slow" value="10"/><Item name="Fast" value="20"/></Enumeration></SimpleType>
  </TypeDefinitions>
  <LogCategories><Category name="logAll"/><Category name="logStatusError"/></LogCategories>
  <DefaultExperiment startTime="0" stepSize="1"/>
  <ModelVariables>
    <ScalarVariable name="pump.flow[1]" valueReference="0" causality="input"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="basin.volume" valueReference="1" causality="output" initial="exact"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="gain" valueReference="2" causality="parameter" variability="fixed"><Real start="1"/></ScalarVariable>
    <ScalarVariable name="lastStep" valueReference="3"><Real/></ScalarVariable>
    <ScalarVariable name="mishap" valueReference="2" causality="parameter" variability="fixed"><String start=""/></ScalarVariable>
    <!-- These are left out but for the test of the types.
    <ScalarVariable name="wanted" valueReference="0" causality="input"><Enumeration declaredType="Speed" start="10"/></ScalarVariable>
    <ScalarVariable name="speed" valueReference="1" causality="output"><Enumeration declaredType="Speed"/></ScalarVariable>
    <ScalarVariable name="start" valueReference="0" causality="input"><Boolean start="false"/></ScalarVariable>
    <ScalarVariable name="running" valueReference="1" causality="output"><Boolean/></ScalarVariable>
    <ScalarVariable name="label" valueReference="0" causality="input"><String start=""/></ScalarVariable>
    <ScalarVariable name="echo" valueReference="1" causality="output"><String/></ScalarVariable>
    -->
  </ModelVariables>
</fmiModelDescription>
