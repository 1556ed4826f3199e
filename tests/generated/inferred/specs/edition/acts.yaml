openapi: 3.0.3
info: {title: acts, version: '1'}
paths:
  /raffle/draw:
    get:
      summary: Draws and uses up the next ticket
      responses: {'200': {description: ok, content: {application/json: {schema: {type: object, properties: {ticket: {type: string}}}}}}}
  /tickets/generateCodes:
    get:
      summary: Generates unused codes
      responses: {'200': {description: ok, content: {application/json: {schema: {type: object, properties: {codes: {type: array, items: {type: string}}}}}}}}
  /session.revoke:
    get:
      summary: Revokes the session
      responses: {'200': {description: ok, content: {application/json: {schema: {type: object, properties: {ok: {type: boolean}}}}}}}
