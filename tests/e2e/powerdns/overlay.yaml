overlay: 1.0.0
info: { title: The types that PowerDNS 4.7 really answers with, version: "1" }
actions:
  - description: No answer has `changetype`, and a deletion has neither `ttl` nor `records`.
    target: $.definitions.RRSet.required[?@ != 'name' && @ != 'type']
    remove: true
  - description: The autoprimaries are a list.
    target: $.paths['/servers/{server_id}/autoprimaries'].get.responses['200'].schema['$ref']
    remove: true
  - target: $.paths['/servers/{server_id}/autoprimaries'].get.responses['200'].schema
    update: { type: array, items: { $ref: "#/definitions/Autoprimary" } }
  - description: In JSON, these two strings come in an object.
    target: $.paths['/servers/{server_id}/zones/{zone_id}/export'].get.responses['200'].schema
    update: { type: object, properties: { zone: { type: string } } }
  - target: $.paths['/servers/{server_id}/zones/{zone_id}/rectify'].put.responses['200'].schema
    update: { type: object, properties: { result: { type: string } } }
