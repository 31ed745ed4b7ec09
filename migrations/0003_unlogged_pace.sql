-- A slot matters for a fraction of a second, and is written for every call to KIS.
ALTER TABLE "kis_pace" SET UNLOGGED;
