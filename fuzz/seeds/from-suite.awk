# Writes each policy and request of conformance suites to a file below the folder `corpus`.

function save(target, text,    file) {
  file = corpus "/" target "/suite-" (++saved)
  printf "%s", text >file
  close(file)
}

# Adds a category, from a line such as: subject = { "urn:altinn:userid" = "2001" }
function add(name, category, line,    count, part, i, list) {
  count = split(line, part, "\"")
  xml = xml "<Attributes Category=\"urn:oasis:names:tc:xacml:" category "\">"
  for (i = 2; i + 2 < count; i += 4) {
    list = list (i > 2 ? "," : "") "{\"AttributeId\":\"" part[i] "\",\"Value\":\"" part[i + 2] "\"}"
    xml = xml "<Attribute AttributeId=\"" part[i] "\" IncludeInResult=\"false\">" \
      "<AttributeValue DataType=\"http://www.w3.org/2001/XMLSchema#string\">" part[i + 2] \
      "</AttributeValue></Attribute>"
  }
  xml = xml "</Attributes>"
  json = json (json == "" ? "" : ",") "\"" name "\":[{\"Attribute\":[" list "]}]"
}

function end_case() {
  if (json == "") return
  save("json_request", "{\"Request\":{" json "}}")
  save("xml_request", "<Request xmlns=\"urn:oasis:names:tc:xacml:3.0:core:schema:wd-17\"" \
    " ReturnPolicyIdList=\"false\" CombinedDecision=\"false\">" xml "</Request>")
  json = xml = ""
}

{
  # Every ''' opens or closes a document.
  pieces = split($0, piece, "'''")
  for (n = 1; n <= pieces; n++) {
    if (n > 1) {
      if (inside) {
        save(text ~ /^[ \n]*[{]/ ? "json_request" : text ~ /<Request/ ? "xml_request" : "policy", text)
      }
      inside = !inside
      text = ""
    }
    if (inside && piece[n] != "") text = text piece[n] "\n"
  }
}

/^subject = / { add("AccessSubject", "1.0:subject-category:access-subject", $0) }
/^resource = / { add("Resource", "3.0:attribute-category:resource", $0) }
/^action = / {
  add("Action", "3.0:attribute-category:action", "\"urn:oasis:names:tc:xacml:1.0:action:action-id\"" $0)
}
/^\[\[case\]\]/ { end_case() }
END { end_case() }
