-- Made-up rows, so that a first request shows something. A migration runs once, so deleted rows do not come back.

INSERT INTO "Robot" ("id", "value") VALUES (1, 0);

INSERT INTO "Todo" ("title", "done") VALUES ('Write the contract', true), ('Write the handlers', false);

INSERT INTO "Account" ("owner", "wealth") VALUES ('Amina', 12345.80), ('Bilal', 5000.00), ('Chadia', 4999.99);

INSERT INTO "Restaurant" ("name", "postcode", "takesReservations") VALUES
  ('Noodle Counter', 'E1 6QL', false),
  ('Salt & Saffron', 'E1 6AN', true),
  ('The Lock Keeper', 'E14 5AB', true);

INSERT INTO "Dish" ("restaurantId", "name", "price") VALUES
  (1, 'Dan dan noodles', 9.50),
  (1, 'Smashed cucumber', 4.00),
  (2, 'Saffron rice', 6.00),
  (2, 'Lamb stew', 17.50),
  (3, 'Fish pie', 15.00);

INSERT INTO "Flight" ("id", "airline", "from", "to", "departs", "weekdays", "fare") VALUES
  ('BA117', 'BA', 'LHR', 'JFK', '08:25', '{0,1,2,3,4,5,6}', 412.50),
  ('VS3', 'VS', 'LHR', 'JFK', '09:05', '{1,3,5}', 389.00),
  ('BA178', 'BA', 'JFK', 'LHR', '07:55', '{0,1,2,3,4,5,6}', 398.00),
  ('AF1681', 'AF', 'LHR', 'CDG', '09:00', '{1,2,3,4,5}', 96.20);

INSERT INTO "Sensor" ("id", "unit", "refreshSeconds", "value", "readAt") VALUES
  ('hall-temperature', '°C', 60, 19.5, now()),
  ('porch-light', 'lux', 10, 4, now());

INSERT INTO "Reading" ("id", "sensorId", "value", "readAt") VALUES
  ('00000000-0000-7000-8000-000000000001', 'hall-temperature', 19.5, now()),
  ('00000000-0000-7000-8000-000000000002', 'porch-light', 4, now());

INSERT INTO "Actuator" ("id", "actions", "lastAction") VALUES
  ('heating', '{start,stop}', NULL),
  ('porch-lamp', '{start,stop}', 'start');

INSERT INTO "Rule" ("name", "holds") VALUES ('Heat the hall', false), ('Light the porch', true);

INSERT INTO "Condition" ("ruleId", "sensorId", "comparison", "value") VALUES
  (1, 'hall-temperature', 'below', 18),
  (2, 'porch-light', 'below', 10);

INSERT INTO "RuleAction" ("ruleId", "actuatorId", "action") VALUES (1, 'heating', 'start'), (2, 'porch-lamp', 'start');
