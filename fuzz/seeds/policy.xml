<!-- Each rule returns what it read, and no rule ends the evaluation. -->
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" xmlns:r="urn:example:records" PolicyId="every-type" Version="1"
  RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
  <PolicyDefaults><XPathVersion>http://www.w3.org/TR/1999/REC-xpath-19991116</XPathVersion></PolicyDefaults>
  <Target/>
  <Rule RuleId="string" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="string" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="boolean" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="boolean" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#boolean" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="integer" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="integer" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#integer" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="double" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="double" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#double" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="time" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="time" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#time" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="date" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="date" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#date" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="dateTime" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="dateTime" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#dateTime" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="dayTimeDuration" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="dayTimeDuration" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#dayTimeDuration" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="yearMonthDuration" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="yearMonthDuration" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#yearMonthDuration" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="anyURI" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="anyURI" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#anyURI" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="hexBinary" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="hexBinary" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#hexBinary" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="base64Binary" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="base64Binary" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#base64Binary" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="rfc822Name" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="rfc822Name" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="urn:oasis:names:tc:xacml:1.0:data-type:rfc822Name" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="x500Name" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="x500Name" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="urn:oasis:names:tc:xacml:1.0:data-type:x500Name" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="ipAddress" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="ipAddress" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="urn:oasis:names:tc:xacml:2.0:data-type:ipAddress" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="dnsName" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="dnsName" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="urn:oasis:names:tc:xacml:2.0:data-type:dnsName" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="days" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="days" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:dateTime-add-dayTimeDuration">
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:dateTime-one-and-only">
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#dateTime" MustBePresent="false"/></Apply>
      <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:dayTimeDuration-one-and-only">
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#dayTimeDuration" MustBePresent="false"/></Apply></Apply></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="months" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="months" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:date-subtract-yearMonthDuration">
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:date-one-and-only">
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#date" MustBePresent="false"/></Apply>
      <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:yearMonthDuration-one-and-only">
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#yearMonthDuration" MustBePresent="false"/></Apply></Apply></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="pattern" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="pattern" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-regexp-match">
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="false"/></Apply>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">Bjørn &amp; co</AttributeValue></Apply></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="substring" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="substring" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:string-substring">
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="false"/></Apply>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">1</AttributeValue>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-one-and-only">
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#integer" MustBePresent="false"/></Apply></Apply></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="name" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="name" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:x500Name-match">
      <AttributeValue DataType="urn:oasis:names:tc:xacml:1.0:data-type:x500Name">C=NO</AttributeValue>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:x500Name-one-and-only">
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="urn:oasis:names:tc:xacml:1.0:data-type:x500Name" MustBePresent="false"/></Apply></Apply></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="any" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="any" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:any-of">
      <Function FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-regexp-match"/>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">^(\p{L}|[a-z-[b]]){1,9}\s.*$</AttributeValue>
      <AttributeDesignator AttributeId="x" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="false"/></Apply></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="nodes" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="nodes" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:xpath-node-count">
      <AttributeValue DataType="urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression" XPathCategory="urn:oasis:names:tc:xacml:3.0:attribute-category:resource">//r:record[r:state != "open"]</AttributeValue></Apply></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
  <Rule RuleId="selector" Effect="Permit"><AdviceExpressions><AdviceExpression AdviceId="selector" AppliesTo="Permit">
    <AttributeAssignmentExpression AttributeId="x"><AttributeSelector Path="r:state/text()" ContextSelectorId="urn:oasis:names:tc:xacml:3.0:content-selector" Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="false"/></AttributeAssignmentExpression>
  </AdviceExpression></AdviceExpressions></Rule>
</Policy>
