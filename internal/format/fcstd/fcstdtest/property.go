package fcstdtest

import (
	"encoding/xml"
	"fmt"
	"strings"
)

// property is a value as FreeCAD writes it.
type property struct {
	kind    string
	xml     string
	targets []string // the objects that it refers to
	shape   []byte
}

func text(value string) property {
	return property{kind: "App::PropertyString", xml: fmt.Sprintf(`<String value="%s"/>`, escape(value))}
}

func length(millimetres float64) property {
	return property{kind: "App::PropertyLength", xml: fmt.Sprintf(`<Float value="%.16f"/>`, millimetres)}
}

func rotation(q [4]float64) property {
	return property{
		kind: "App::PropertyPlacement",
		xml:  fmt.Sprintf(`<PropertyPlacement Px="0" Py="0" Pz="0" Q0="%v" Q1="%v" Q2="%v" Q3="%v"/>`, q[0], q[1], q[2], q[3]),
	}
}

func circle(radius float64) property {
	return property{kind: "Part::PropertyGeometryList", xml: fmt.Sprintf(
		`<GeometryList count="1"><Geometry type="Part::GeomCircle"><Construction value="0"/>`+
			`<Circle CenterX="0" CenterY="0" CenterZ="0" NormalX="0" NormalY="0" NormalZ="1" AngleXU="0" Radius="%v"/>`+
			`</Geometry></GeometryList>`, radius)}
}

func link(target string) property {
	p := property{kind: "App::PropertyLink", xml: fmt.Sprintf(`<Link value="%s"/>`, escape(target))}
	if target != "" {
		p.targets = []string{target}
	}
	return p
}

func linkSub(target string) property {
	return property{
		kind:    "App::PropertyLinkSub",
		xml:     fmt.Sprintf(`<LinkSub value="%s" count="0"></LinkSub>`, escape(target)),
		targets: []string{target},
	}
}

func linkList(targets ...string) property {
	var links strings.Builder
	for _, target := range targets {
		links.WriteString(link(target).xml)
	}
	return property{
		kind:    "App::PropertyLinkList",
		xml:     fmt.Sprintf(`<LinkList count="%d">%s</LinkList>`, len(targets), links.String()),
		targets: targets,
	}
}

func externalLink(path, target string) property {
	p := property{kind: "App::PropertyXLink", xml: fmt.Sprintf(`<XLink file="%s" stamp="" name="%s"/>`, escape(path), escape(target))}
	if path == "" {
		p.targets = []string{target}
	}
	return p
}

func expression(path, formula string, uses []string) property {
	return property{
		kind: "App::PropertyExpressionEngine",
		xml: fmt.Sprintf(`<ExpressionEngine count="1"><Expression path="%s" expression="%s"/></ExpressionEngine>`,
			escape(path), escape(formula)),
		targets: uses,
	}
}

func escape(value string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(value)) // a Builder never fails
	return out.String()
}
