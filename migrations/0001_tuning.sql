-- Doubles barely compress, and trying would slow every refresh.
ALTER TABLE "indicator_checkpoints" ALTER COLUMN "state" SET STORAGE EXTERNAL;
