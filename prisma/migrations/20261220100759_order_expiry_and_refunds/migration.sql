-- CreateEnum
CREATE TYPE "CancelReason" AS ENUM ('requested', 'expired', 'accountRemoved', 'refunded', 'returned');

-- AlterTable
ALTER TABLE "Order" ADD COLUMN     "buyerEmail" TEXT,
ADD COLUMN     "buyerName" TEXT,
ADD COLUMN     "cancelReason" "CancelReason",
ADD COLUMN     "cancelledAt" TIMESTAMP(3),
ADD COLUMN     "expiresAt" TIMESTAMP(3);

-- AlterTable
ALTER TABLE "OrderItem" ADD COLUMN     "returned" INTEGER NOT NULL DEFAULT 0;

-- CreateTable
CREATE TABLE "Refund" (
    "id" SERIAL NOT NULL,
    "orderId" INTEGER NOT NULL,
    "amount" DECIMAL(18,2) NOT NULL,
    "restocked" BOOLEAN NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Refund_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "Refund_orderId_idx" ON "Refund"("orderId");

-- CreateIndex
CREATE INDEX "Order_userId_status_cancelledAt_idx" ON "Order"("userId", "status", "cancelledAt");

-- CreateIndex
CREATE INDEX "Order_status_expiresAt_idx" ON "Order"("status", "expiresAt");

-- CreateIndex
CREATE INDEX "Order_createdAt_idx" ON "Order"("createdAt");

-- AddForeignKey
ALTER TABLE "Refund" ADD CONSTRAINT "Refund_orderId_fkey" FOREIGN KEY ("orderId") REFERENCES "Order"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- The rest is written by hand, since a Prisma schema cannot express it.
ALTER TABLE "OrderItem" ADD CONSTRAINT "OrderItem_returned_check" CHECK ("returned" BETWEEN 0 AND "quantity");

-- These two rules are triggers so that they also hold for what version 0.1.0 writes during a rolling upgrade.
CREATE FUNCTION keep_buyer_contact() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  UPDATE "Order" SET "buyerName" = coalesce(nullif(OLD."name", ''), OLD."username"), "buyerEmail" = OLD."email"
  WHERE "userId" = OLD."id" AND ("status" IN ('confirming', 'paid', 'shipped')
    OR EXISTS (SELECT FROM "Payment" WHERE "orderId" = "Order"."id" AND "confirmedAt" IS NOT NULL));
  RETURN OLD;
END $$;

CREATE TRIGGER "User_keep_buyer_contact" BEFORE DELETE ON "User" FOR EACH ROW EXECUTE FUNCTION keep_buyer_contact();

CREATE FUNCTION clear_outdated_order_fields() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- A deadline belongs to one status.
  IF NEW."status" <> OLD."status" AND NEW."expiresAt" = OLD."expiresAt" THEN
    NEW."expiresAt" := NULL;
  END IF;
  -- The payment never arrived, so there is no reason to keep a deleted user's contact.
  IF OLD."status" = 'confirming' AND NEW."status" IN ('pending', 'cancelled') THEN
    NEW."buyerName" := NULL;
    NEW."buyerEmail" := NULL;
  END IF;
  RETURN NEW;
END $$;

CREATE TRIGGER "Order_clear_outdated_fields" BEFORE UPDATE OF "status" ON "Order"
FOR EACH ROW EXECUTE FUNCTION clear_outdated_order_fields();
