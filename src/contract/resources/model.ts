import type { Contract, Link, Operation, Role, Schema } from '../model.ts'
import type { Shape } from '../schema/shape.ts'

/** The part of a contract from which its resources are inferred. */
export type Described = Pick<Contract, 'operations' | 'schemas'>

/** How a contract's operations form collections of records. docs/resources.md gives the rules. */
export interface ResourceModel {
  resources: Resource[]
  /** What an operation does to a resource. An operation such as `POST /orders/{id}/payment` has no role. */
  actionOf(operation: Operation): Action | undefined
  /** The resource whose item the path parameters name: orders, for `/orders/{id}` and `/orders/{id}/payment`. */
  subjectOf(operation: Operation): Resource | undefined
  /** The resource whose collection the operation is on: orders, for `/orders` and `/orders/search`. */
  containerOf(operation: Operation): Resource | undefined
  /** Where the request body has its items. */
  requestOf(operation: Operation): Payload | undefined
  /** Where the successful response has its items. */
  responseOf(operation: Operation): Payload | undefined
  /** The same for any other body of the operation. */
  payloadIn(operation: Operation, schema: Schema | undefined): Payload | undefined
  /** The resource that a field such as `productId` or `tag_ids` refers to. Of several, the least nested. */
  referencedBy(field: string): Resource | undefined
  /** The resource whose items are read with this named schema. */
  describedBy(shape: Shape): Resource | undefined
  /** The link from a POST to what it created. A link to a related resource, by `#/ownerId` for example, is not it. */
  linkToCreated(operation: Operation): { link: Link; target: Operation } | undefined
}

/** A collection and its items, such as `/pets` and `/pets/{id}`. */
export interface Resource {
  /** What one item is called, such as `pet`. */
  name: string
  /** The contract need not have an operation at this path. */
  collectionPath: string
  /** None if the items are only listed or added. */
  itemPath?: string
  /** One for each parameter of the collection's path, outermost first. */
  parents: Parent[]
  /** None if no body describes the items. */
  entity?: Entity
  /** Every operation whose path parameters name one of the items. */
  operations: Operation[]
  creates: Operation[]
  list?: Operation
  read?: Operation
  replace?: Operation
  delete?: Operation
}

/** A type of record. `/owners/{id}/pets` and `/pets` are two resources with one entity. */
export interface Entity {
  name: string
  /** The fullest form of an item that the contract has, without any wrapper. */
  schema: Schema
  shape: Shape
  /** Where an item has its id. If no field holds it, this is the name of the path parameter. */
  key: string[]
  /** What an id must fit, both in a body and in a path. */
  keySchema: Schema
  resources: Resource[]
}

export interface Parent {
  /** The path before the parameter, without parameter names: `/owners`. */
  path: string
  resource?: Resource
  /** The field in which an item has this parent's id. */
  foreignKey?: string
}

export interface Action {
  role: Role
  resource: Resource
  /** The path parameter that names the item, if one does. */
  parameter?: string
  /** The field that holds that parameter's value, if one does. It need not be the entity's key. */
  key?: string[]
}

/** The item or the list of items in a body. */
export interface Payload {
  /** The fields that lead to it: `['data']` for `{ data: Pet }`, and none if it is the whole body. */
  wrapper: string[]
  many: boolean
  /** Of one item. */
  schema: Schema
  shape: Shape
}
