ALTER TABLE "Product" ADD COLUMN "stockImportVersion" INTEGER;
