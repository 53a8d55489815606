<?xml version="1.0" encoding="UTF-8"?>
<Request xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" xmlns:r="urn:example:records" ReturnPolicyIdList="true" CombinedDecision="false">
  <Attributes Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action">
    <Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:action:action-id" IncludeInResult="false"><AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">read</AttributeValue></Attribute>
  </Attributes>
  <Attributes Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource">
    <Content><r:records xmlns:r="urn:example:records"><r:record id="1"><r:state>open</r:state></r:record><r:record><r:state>sealed</r:state></r:record></r:records></Content>
    <Attribute AttributeId="x" IncludeInResult="true">
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">Bjørn &amp; co</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#boolean">true</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">-42</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#double">1.5E3</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#time">23:59:59.5+01:00</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#date">2024-02-29Z</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#dateTime">2024-01-31T24:00:00-14:00</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#dayTimeDuration">P1DT2H3M4.5S</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#yearMonthDuration">-P1Y2M</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#anyURI">https://example.com/a?b#c</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#hexBinary">0BF7</AttributeValue>
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#base64Binary">c3VyZS4=</AttributeValue>
      <AttributeValue DataType="urn:oasis:names:tc:xacml:1.0:data-type:rfc822Name">kari@example.com</AttributeValue>
      <AttributeValue DataType="urn:oasis:names:tc:xacml:1.0:data-type:x500Name">CN=Kari+UID=1, O=Fiske\, AS, C=NO</AttributeValue>
      <AttributeValue DataType="urn:oasis:names:tc:xacml:2.0:data-type:ipAddress">[2001:db8::1]/[ffff::]:80-443</AttributeValue>
      <AttributeValue DataType="urn:oasis:names:tc:xacml:2.0:data-type:dnsName">*.example.com:80-</AttributeValue>
    </Attribute>
    <Attribute AttributeId="urn:oasis:names:tc:xacml:3.0:content-selector" IncludeInResult="true">
      <AttributeValue DataType="urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression" XPathCategory="urn:oasis:names:tc:xacml:3.0:attribute-category:resource">//r:record[1]</AttributeValue>
    </Attribute>
  </Attributes>
</Request>
