openapi: 3.1.0
info:
  title: Word frequency
  version: 1.0.0
  description: |
    Upload a text, and walk through its words from the most frequent to the least.
    The server keeps no session state: each response links to the steps that can follow it.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /
x-formats: [hal, xml, csv, html]
security: []

paths:
  /:
    get:
      operationId: getStart
      summary: Start here
      responses:
        "200":
          description: The way to upload a text.
          content:
            # HAL stands first, so that a client which asks for no format gets the links in the body.
            application/hal+json: &start { schema: { $ref: "#/components/schemas/Start" } }
            application/json: *start
          links:
            upload: { operationId: createText }

  /texts:
    post:
      operationId: createText
      summary: Count the words of a text
      description: A word is a run of two or more letters, in any script and any letter case.
      x-rate-limit: { limit: 300, window: 60 }
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema: { $ref: "#/components/schemas/Upload" }
            example: { file: "Row, row, row your boat, gently down the stream." }
      responses:
        "201": { $ref: "#/components/responses/Text" }
        "400": { $ref: "#/components/responses/Invalid" }
        "413": { description: "The file is larger than 16 MiB, or has more than 200,000 different words." }
        "422": { description: "The file is empty, is not text, or has no word to count." }

  /texts/{id}:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getText
      summary: Read about a text
      responses:
        "200": { $ref: "#/components/responses/Text" }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }
    delete:
      operationId: deleteText
      summary: Delete this text
      responses:
        "204": { description: It is deleted. }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }

  /texts/{id}/words:
    get:
      operationId: listWords
      summary: List a text's words
      parameters:
        - $ref: "#/components/parameters/id"
        - name: offset
          in: query
          description: How many words to skip.
          schema: { type: integer, minimum: 0, maximum: 2147483647, default: 0 }
        - name: limit
          in: query
          description: The most words on a page.
          schema: { type: integer, minimum: 1, maximum: 1000, default: 25 }
      responses:
        "200":
          description: A page of words, by rank.
          content:
            application/hal+json: { schema: { type: object, description: The items are under `_embedded`. } }
            application/json: { schema: { $ref: "#/components/schemas/WordPage" } }
          links:
            text: { operationId: getText, parameters: { id: $request.path.id } }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }

  /texts/{id}/words/{rank}:
    get:
      operationId: getWord
      summary: Read the word of a rank
      parameters:
        - $ref: "#/components/parameters/id"
        - name: rank
          in: path
          required: true
          schema: { $ref: "#/components/schemas/Rank" }
      responses:
        "200":
          description: The word.
          headers:
            Next-Rank:
              description: Absent for the last word, which therefore has no `next` link.
              schema: { $ref: "#/components/schemas/Rank" }
            Previous-Rank:
              description: Absent for the first word, which therefore has no `prev` link.
              schema: { $ref: "#/components/schemas/Rank" }
          content:
            application/hal+json: &word { schema: { $ref: "#/components/schemas/Word" } }
            application/json: *word
          links:
            self: { operationId: getWord, parameters: { id: $request.path.id, rank: $response.body#/rank } }
            next: { operationId: getWord, parameters: { id: $request.path.id, rank: $response.header.Next-Rank } }
            prev: { operationId: getWord, parameters: { id: $request.path.id, rank: $response.header.Previous-Rank } }
            text: { operationId: getText, parameters: { id: $request.path.id } }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }

components:
  parameters:
    id:
      name: id
      in: path
      required: true
      schema: { type: string, format: uuid }

  responses:
    Invalid:
      description: A parameter or the body does not match this contract.
    NotFound:
      description: There is no such text or rank.
    Text:
      description: The text.
      content:
        application/hal+json: &text { schema: { $ref: "#/components/schemas/Text" } }
        application/json: *text
      links:
        self: { operationId: getText, parameters: { id: $response.body#/id } }
        first: { operationId: getWord, parameters: { id: $response.body#/id, rank: 1 } }
        words: { operationId: listWords, parameters: { id: $response.body#/id } }
        delete: { operationId: deleteText, parameters: { id: $response.body#/id } }

  schemas:
    Start:
      type: object
      xml: { name: start }
      required: [title, description]
      properties:
        title: { type: string }
        description: { type: string }
    Upload:
      type: object
      additionalProperties: false
      required: [file]
      properties:
        file:
          type: string
          format: binary
          description: Plain text of up to 16 MiB.
        stopWords:
          type: string
          description: Words not to count, with commas between. Without it, common English words are left out. A comma alone counts all.
          maxLength: 200000
          examples: ["the,and,of"]
        encoding:
          type: string
          description: Needed only if the file's encoding is not detected correctly.
          maxLength: 40
          examples: [utf-8]
    Text:
      type: object
      xml: { name: text }
      required: [id, name, wordCount, createdAt]
      properties:
        id: { type: string, format: uuid }
        name: { type: string, description: The name of the file., examples: [novel.txt] }
        wordCount: { type: integer, minimum: 1, title: Different words, description: The rank of the last word. }
        createdAt: { type: string, format: date-time }
        warning:
          { type: string, description: "In the response to an upload, what was assumed about the file's encoding." }
    Rank:
      type: integer
      description: 1 is the most frequent. Words of the same count are ranked alphabetically.
      minimum: 1
      maximum: 2147483647
      examples: [1]
    Word:
      type: object
      xml: { name: word }
      required: [rank, word, count]
      properties:
        rank: { $ref: "#/components/schemas/Rank" }
        word: { type: string, examples: [boat] }
        count: { type: integer, minimum: 1 }
    WordPage:
      type: object
      xml: { name: words }
      required: [items, total]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Word" } }
        total: { type: integer, minimum: 1 }
