-- Run once, by Postgres' image, on an empty volume. The service owns its database and nothing else.
\getenv password BANKRISK_DATABASE_PASSWORD
CREATE ROLE bankrisk LOGIN PASSWORD :'password';
CREATE DATABASE bankrisk OWNER bankrisk ENCODING 'UTF8' TEMPLATE template0;
