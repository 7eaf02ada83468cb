module github.com/lockstep/lockstep/bench

go 1.26.0

ignore ./peers/node

require (
	github.com/golang-jwt/jwt/v5 v5.4.0
	github.com/lib/pq v1.12.3
	github.com/tidwall/gjson v1.21.3
	golang.org/x/sync v0.25.0
	golang.org/x/sys v0.50.0
)

require (
	github.com/tidwall/match v1.2.0 // indirect
	github.com/tidwall/pretty v1.3.1 // indirect
)
