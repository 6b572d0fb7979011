export { type LinkPlan, planLinks } from '../../contract/resources/link-plan.ts'
